<?xml version="1.0"?>
<!-- Logs each request as it arrives and as it ends, to logs/yyyy_mm_dd.debug.log. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="insertHandler">
    <Arg>
      <New id="DebugHandler" class="org.eclipse.jetty.server.handler.DebugHandler">
        <Set name="writer">
          <New class="org.eclipse.jetty.server.RequestLogWriter">
            <Set name="filename"><Property name="jetty.debuglog.dir" default="logs"/>/yyyy_mm_dd.debug.log</Set>
            <Set name="retainDays">90</Set>
            <Set name="append">true</Set>
            <Set name="retainDays" property="jetty.debuglog.retainDays,jetty.debug.retainDays"/>
            <Set name="append" property="jetty.debuglog.append,jetty.debug.append"/>
            <Set name="timeZone" property="jetty.debuglog.timezone,jetty.debug.timezone"/>
          </New>
        </Set>
        <Set name="showHeaders">true</Set>
        <Set name="showHeaders" property="jetty.debug.showHeaders"/>
      </New>
    </Arg>
  </Call>
</Configure>
