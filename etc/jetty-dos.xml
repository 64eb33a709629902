<?xml version="1.0"?>
<!-- Bounds the rate of requests from each client. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="insertHandler">
    <Arg>
      <New id="DosHandler" class="org.eclipse.jetty.server.handler.DoSHandler">
        <Set name="clientIdFn">
          <Get>
            <Name><Property name="jetty.dos.id.type" default="ID_FROM_REMOTE_ADDRESS"/></Name>
            <Class><Property name="jetty.dos.id.class" default="org.eclipse.jetty.server.handler.DoSHandler"/></Class>
          </Get>
        </Set>
        <Set name="trackerFactory">
          <New class="org.eclipse.jetty.server.handler.DoSHandler$LeakingBucketTrackerFactory">
            <Set name="maxRequestsPerSecond" property="jetty.dos.leakingBucketTracker.maxRequestsPerSecond,jetty.dos.maxRequestsPerSecond"/>
            <Set name="bucketSize" property="jetty.dos.leakingBucketTracker.bucketSize"/>

            <!-- Inert, and set so that they are reported. -->
            <Set name="idleTimeout" property="jetty.dos.leakingBucketTracker.idleTimeout"/>
          </New>
        </Set>
        <Set name="rejectHandler">
          <New class="org.eclipse.jetty.server.handler.DoSHandler$DelayedRejectHandler">
            <Set name="delayMs" property="jetty.dos.rejectHandler.delayed.delayMs"/>
            <Set name="maxDelayQueue" property="jetty.dos.rejectHandler.delayed.maxDelayQueue"/>
            <Set name="reject">
              <New class="org.eclipse.jetty.server.handler.DoSHandler$StatusRejectHandler">
                <Set name="status" property="jetty.dos.rejectStatus"/>
              </New>
            </Set>
          </New>
        </Set>
        <Set name="maxTrackers" property="jetty.dos.maxTrackers"/>
        <Set name="rejectUntracked" property="jetty.dos.rejectUntracked"/>
        <Set name="includedPaths" property="jetty.dos.include.path"/>
        <Set name="excludedPaths" property="jetty.dos.exclude.path"/>
        <Set name="includedAddresses" property="jetty.dos.include.inet"/>
        <Set name="excludedAddresses" property="jetty.dos.exclude.inet"/>
        <Set name="includedMethods" property="jetty.dos.include.method"/>
        <Set name="excludedMethods" property="jetty.dos.exclude.method"/>
      </New>
    </Arg>
  </Call>
</Configure>
