<?xml version="1.0"?>
<!-- HTTP/2 on httpConnector. -->
<Configure id="httpConnector" class="org.eclipse.jetty.server.ServerConnector">
  <Call name="addConnectionFactory">
    <Arg>
      <New class="org.eclipse.jetty.http2.server.HTTP2CServerConnectionFactory">
        <Arg name="config"><Ref refid="httpConfig"/></Arg>
        <Set name="maxConcurrentStreams" property="jetty.http2c.maxConcurrentStreams,http2.maxConcurrentStreams"/>
        <Set name="initialStreamRecvWindow" property="jetty.http2c.initialStreamRecvWindow"/>
        <Set name="initialSessionRecvWindow" property="jetty.http2c.initialSessionRecvWindow"/>
        <Set name="maxSettingsKeys" property="jetty.http2c.maxSettingsKeys"/>
        <Set name="maxEventsPerSecond" property="jetty.http2c.rateControl.maxEventsPerSecond"/>
      </New>
    </Arg>
  </Call>
</Configure>
