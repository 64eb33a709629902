<?xml version="1.0"?>
<!-- Reloads sslContextFactory when its files change. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="addBean">
    <Arg>
      <New id="keyStoreScanner" class="org.eclipse.jetty.util.ssl.KeyStoreScanner">
        <Arg><Ref refid="sslContextFactory"/></Arg>
        <Set name="scanInterval" property="jetty.sslContext.reload.scanInterval"/>
      </New>
    </Arg>
  </Call>
</Configure>
