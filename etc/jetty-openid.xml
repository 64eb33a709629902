<?xml version="1.0"?>
<Configure id="Server" class="Server">
  <Call name="addBean">
    <Arg>
      <New id="OpenIdConfiguration" class="OpenIdConfiguration">
        <Set name="issuer" property="jetty.openid.provider,jetty.openid.openIdProvider"/>
        <Set name="authorizationEndpoint" property="jetty.openid.provider.authorizationEndpoint"/>
        <Set name="tokenEndpoint" property="jetty.openid.provider.tokenEndpoint"/>
        <Set name="clientId" property="jetty.openid.clientId"/>
        <Set name="clientSecret" property="jetty.openid.clientSecret"/>
        <Set name="authenticationMethod" property="jetty.openid.authenticationMethod,jetty.openid.authMethod"/>
        <Set name="scopes" property="jetty.openid.scopes"/>
        <Set name="authenticateNewUsers" property="jetty.openid.authenticateNewUsers"/>
        <Set name="logoutWhenIdTokenIsExpired" property="jetty.openid.logoutWhenIdTokenIsExpired"/>
        <Set name="trustAll" property="jetty.openid.sslContextFactory.trustAll"/>
        <Set name="rolesClaim" property="berth.openid.rolesClaim"/>
        <Set name="timeout" property="berth.openid.timeout"/>
        <Set name="loginService"><Ref refid="BaseLoginService"/></Set>
      </New>
    </Arg>
  </Call>
</Configure>
