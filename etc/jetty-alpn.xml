<?xml version="1.0"?>
<!-- Lets clients of the TLS connector choose among its protocols. -->
<Configure id="sslConnector" class="org.eclipse.jetty.server.ServerConnector">
  <Call name="addConnectionFactory">
    <Arg>
      <New class="org.eclipse.jetty.server.SslConnectionFactory">
        <Set name="sslContextFactory"><Ref refid="sslContextFactory"/></Set>
        <Set name="nextProtocol">alpn</Set>
      </New>
    </Arg>
  </Call>
  <Call name="addConnectionFactory">
    <Arg>
      <New id="alpn" class="org.eclipse.jetty.alpn.server.ALPNServerConnectionFactory">
        <Set name="protocols" property="jetty.alpn.protocols,alpn.protocols"/>
        <Set name="defaultProtocol" property="jetty.alpn.defaultProtocol,alpn.defaultProtocol"/>
      </New>
    </Arg>
  </Call>
</Configure>
