<?xml version="1.0"?>
<!-- The keys of the TLS connector, and the clients that it trusts: sslContextFactory. -->
<Configure id="sslContextFactory" class="org.eclipse.jetty.util.ssl.SslContextFactory$Server">
  <Set name="keyStorePath" property="jetty.sslContext.keyStorePath,jetty.keystore"/>
  <Set name="keyStorePath" property="jetty.sslContext.keyStoreAbsolutePath"/>
  <Set name="keyStorePassword" property="jetty.sslContext.keyStorePassword,jetty.keystore.password"/>
  <Set name="keyManagerPassword" property="jetty.sslContext.keyManagerPassword,jetty.keymanager.password"/>
  <Set name="keyStoreType" property="jetty.sslContext.keyStoreType"/>
  <Set name="certPath" property="berth.sslContext.certPath"/>
  <Set name="keyPath" property="berth.sslContext.keyPath"/>
  <Set name="certAlias" property="berth.sslContext.certAlias"/>
  <Set name="sniRequired" property="jetty.sslContext.sniRequired"/>

  <Set name="needClientAuth" property="jetty.sslContext.needClientAuth,jetty.ssl.needClientAuth"/>
  <Set name="wantClientAuth" property="jetty.sslContext.wantClientAuth,jetty.ssl.wantClientAuth"/>
  <Set name="trustStorePath" property="jetty.sslContext.trustStorePath,jetty.truststore"/>
  <Set name="trustStorePath" property="jetty.sslContext.trustStoreAbsolutePath"/>
  <Set name="trustStorePassword" property="jetty.sslContext.trustStorePassword,jetty.truststore.password"/>
  <Set name="trustStoreType" property="jetty.sslContext.trustStoreType"/>
  <Set name="endpointIdentificationAlgorithm" property="jetty.sslContext.endpointIdentificationAlgorithm"/>
  <Set name="crlPath" property="berth.sslContext.crlPath"/>

  <Set name="useCipherSuitesOrder" property="jetty.sslContext.useCipherSuitesOrder"/>
  <Set name="sslSessionTimeout" property="jetty.sslContext.sslSessionTimeout"/>

  <!-- Inert, and set so that they are reported. -->
  <Set name="provider" property="jetty.sslContext.provider"/>
  <Set name="keyStoreProvider" property="jetty.sslContext.keyStoreProvider"/>
  <Set name="trustStoreProvider" property="jetty.sslContext.trustStoreProvider"/>
  <Set name="sslSessionCacheSize" property="jetty.sslContext.sslSessionCacheSize"/>
  <Set name="renegotiationAllowed" property="jetty.sslContext.renegotiationAllowed"/>
  <Set name="renegotiationLimit" property="jetty.sslContext.renegotiationLimit"/>
</Configure>
