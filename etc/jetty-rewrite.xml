<?xml version="1.0"?>
<!-- Puts rules before the handlers. Other files add them to the id Rewrite. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="insertHandler">
    <Arg>
      <New id="RewriteHandler" class="org.eclipse.jetty.rewrite.handler.RewriteHandler">
        <Get id="Rewrite" name="ruleContainer"/>
        <Set name="originalPathAttribute">jetty.rewrite.originalRequestPath</Set>
        <Set name="originalPathAttribute" property="jetty.rewrite.originalPathAttribute,rewrite.originalPathAttribute"/>
        <Set name="rewriteRequestURI" property="jetty.rewrite.rewriteRequestURI,rewrite.rewriteRequestURI"/>

        <!-- Inert, and set so that they are reported. -->
        <Set name="rewritePathInfo" property="jetty.rewrite.rewritePathInfo,rewrite.rewritePathInfo"/>
      </New>
    </Arg>
  </Call>
</Configure>
