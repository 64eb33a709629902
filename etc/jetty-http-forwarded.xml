<?xml version="1.0"?>
<!-- Takes the client, scheme and host from the forwarding headers of trusted proxies. -->
<Configure id="httpConfig" class="org.eclipse.jetty.server.HttpConfiguration">
  <Call name="addCustomizer">
    <Arg>
      <New class="org.eclipse.jetty.server.ForwardedRequestCustomizer">
        <Set name="forwardedOnly" property="jetty.httpConfig.forwardedOnly"/>
        <Set name="proxyAsAuthority" property="jetty.httpConfig.forwardedProxyAsAuthority"/>
        <Set name="forwardedPortAsAuthority" property="jetty.httpConfig.forwardedPortAsAuthority"/>
        <Set name="forwardedHeader" property="jetty.httpConfig.forwardedHeader"/>
        <Set name="forwardedForHeader" property="jetty.httpConfig.forwardedForHeader"/>
        <Set name="forwardedHostHeader" property="jetty.httpConfig.forwardedHostHeader"/>
        <Set name="forwardedServerHeader" property="jetty.httpConfig.forwardedServerHeader"/>
        <Set name="forwardedPortHeader" property="jetty.httpConfig.forwardedPortHeader"/>
        <Set name="forwardedProtoHeader" property="jetty.httpConfig.forwardedProtoHeader"/>
        <Set name="forwardedHttpsHeader" property="jetty.httpConfig.forwardedHttpsHeader"/>
        <Set name="forwardedCipherSuiteHeader" property="jetty.httpConfig.forwardedCipherSuiteHeader"/>
        <Set name="forwardedSslSessionIdHeader" property="jetty.httpConfig.forwardedSslSessionIdHeader"/>
      </New>
    </Arg>
  </Call>
</Configure>
