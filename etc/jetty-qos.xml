<?xml version="1.0"?>
<!-- Bounds the requests that run at once; others wait their turn. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="insertHandler">
    <Arg>
      <New id="QoSHandler" class="org.eclipse.jetty.server.handler.QoSHandler">
        <Set name="maxRequestCount" property="jetty.qos.maxRequestCount"/>
        <Set name="maxSuspendedRequestCount" property="jetty.qos.maxSuspendedRequestCount"/>
        <Set name="maxSuspend" property="jetty.qos.maxSuspendDuration"/>
        <Set name="includedPaths" property="jetty.qos.include.path"/>
        <Set name="excludedPaths" property="jetty.qos.exclude.path"/>
        <Set name="includedAddresses" property="jetty.qos.include.inet"/>
        <Set name="excludedAddresses" property="jetty.qos.exclude.inet"/>
        <Set name="includedMethods" property="jetty.qos.include.method"/>
        <Set name="excludedMethods" property="jetty.qos.exclude.method"/>
      </New>
    </Arg>
  </Call>
</Configure>
