<?xml version="1.0"?>
<!-- Obtains and renews a certificate for sslContextFactory. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="addBean">
    <Arg>
      <New id="acmeManager" class="AcmeManager">
        <Set name="sslContextFactory"><Ref refid="sslContextFactory"/></Set>
        <Set name="domains" property="berth.acme.domains"/>
        <Set name="email" property="berth.acme.email"/>
        <Set name="agreeToTerms" property="berth.acme.agreeToTerms"/>
        <Set name="directoryUrl" property="berth.acme.directoryUrl"/>
        <Set name="directoryTrustPath" property="berth.acme.directoryTrustPath"/>
        <Set name="storeDir" property="berth.acme.storeDir"/>
        <Set name="keyType" property="berth.acme.keyType"/>
        <Set name="retryDelay" property="berth.acme.retryDelay"/>
        <Set name="eabKeyId" property="berth.acme.eabKeyId"/>
        <Set name="eabHmacKey" property="berth.acme.eabHmacKey"/>
      </New>
    </Arg>
  </Call>
</Configure>
