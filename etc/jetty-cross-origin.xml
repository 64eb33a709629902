<?xml version="1.0"?>
<!-- Lets pages of other origins call the server (CORS). -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="insertHandler">
    <Arg>
      <New id="CrossOriginHandler" class="org.eclipse.jetty.server.handler.CrossOriginHandler">
        <Set name="allowedOriginPatterns" property="jetty.crossorigin.allowedOriginPatterns"/>
        <Set name="allowedTimingOriginPatterns" property="jetty.crossorigin.allowedTimingOriginPatterns"/>
        <Set name="allowedMethods" property="jetty.crossorigin.allowedMethods"/>
        <Set name="allowedHeaders" property="jetty.crossorigin.allowedHeaders"/>
        <Set name="exposedHeaders" property="jetty.crossorigin.exposedHeaders"/>
        <Set name="allowCredentials" property="jetty.crossorigin.allowCredentials"/>
        <Set name="preflightMaxAgeSeconds" property="jetty.crossorigin.preflightMaxAge"/>
        <Set name="deliverPreflightRequests" property="jetty.crossorigin.deliverPreflightRequests"/>
        <Set name="deliverNonAllowedOriginRequests" property="jetty.crossorigin.deliverNonAllowedOriginRequests"/>
        <Set name="deliverNonAllowedOriginWebSocketUpgradeRequests" property="jetty.crossorigin.deliverNonAllowedOriginWebSocketUpgradeRequests"/>
      </New>
    </Arg>
  </Call>
</Configure>
