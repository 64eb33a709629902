<?xml version="1.0"?>
<!-- HTTP/1.1 on the TLS connector. The alpn module may have put TLS there already. -->
<Configure id="sslConnector" class="org.eclipse.jetty.server.ServerConnector">
  <Call name="addIfAbsentConnectionFactory">
    <Arg>
      <New class="org.eclipse.jetty.server.SslConnectionFactory">
        <Set name="sslContextFactory"><Ref refid="sslContextFactory"/></Set>
        <Set name="nextProtocol">HTTP/1.1</Set>
      </New>
    </Arg>
  </Call>
  <Call name="addConnectionFactory">
    <Arg>
      <New class="org.eclipse.jetty.server.HttpConnectionFactory">
        <Arg name="config"><Ref refid="sslHttpConfig"/></Arg>
      </New>
    </Arg>
  </Call>
</Configure>
