<?xml version="1.0"?>
<!-- HTTP/2 on sslConnector. -->
<Configure id="sslConnector" class="org.eclipse.jetty.server.ServerConnector">
  <Call name="addConnectionFactory">
    <Arg>
      <New class="org.eclipse.jetty.http2.server.HTTP2ServerConnectionFactory">
        <Arg name="config"><Ref refid="sslHttpConfig"/></Arg>
        <Set name="maxConcurrentStreams" property="jetty.http2.maxConcurrentStreams,http2.maxConcurrentStreams"/>
        <Set name="initialStreamRecvWindow" property="jetty.http2.initialStreamRecvWindow"/>
        <Set name="initialSessionRecvWindow" property="jetty.http2.initialSessionRecvWindow"/>
        <Set name="maxSettingsKeys" property="jetty.http2.maxSettingsKeys"/>
        <Set name="maxEventsPerSecond" property="jetty.http2.rateControl.maxEventsPerSecond"/>
      </New>
    </Arg>
  </Call>
</Configure>
