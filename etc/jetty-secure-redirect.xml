<?xml version="1.0"?>
<!-- Sends requests that are not secure to jetty.httpConfig.securePort. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="insertHandler">
    <Arg>
      <New id="SecuredRedirectHandler" class="org.eclipse.jetty.server.handler.SecuredRedirectHandler">
        <Set name="redirectCode" property="jetty.secureredirect.code"/>
      </New>
    </Arg>
  </Call>
</Configure>
