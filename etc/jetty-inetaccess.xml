<?xml version="1.0"?>
<!-- Admits or refuses clients by address, connector, method and path. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="insertHandler">
    <Arg>
      <New id="InetAccessHandler" class="org.eclipse.jetty.server.handler.InetAccessHandler">
        <Set name="included" property="jetty.inetaccess.include"/>
        <Set name="excluded" property="jetty.inetaccess.exclude"/>
        <Set name="includedConnectors" property="jetty.inetaccess.includeConnectors"/>
        <Set name="excludedConnectors" property="jetty.inetaccess.excludeConnectors"/>
      </New>
    </Arg>
  </Call>
</Configure>
