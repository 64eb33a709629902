<?xml version="1.0"?>
<!-- Runs rules as a customizer. Other files add them to the id Rewrite. -->
<Configure id="httpConfig" class="org.eclipse.jetty.server.HttpConfiguration">
  <Call name="addCustomizer">
    <Arg>
      <New id="Rewrite" class="org.eclipse.jetty.rewrite.RewriteCustomizer">
        <Set name="originalPathAttribute">jetty.rewrite.originalRequestPath</Set>
        <Set name="originalPathAttribute" property="jetty.rewrite.originalPathAttribute,rewrite.originalPathAttribute"/>
        <Set name="rewriteRequestURI" property="jetty.rewrite.rewriteRequestURI,rewrite.rewriteRequestURI"/>

        <!-- Inert, and set so that they are reported. -->
        <Set name="rewritePathInfo" property="jetty.rewrite.rewritePathInfo,rewrite.rewritePathInfo"/>
      </New>
    </Arg>
  </Call>
</Configure>
