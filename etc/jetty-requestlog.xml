<?xml version="1.0"?>
<!-- Logs each request, to a file for each day. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Set name="requestLog">
    <New id="RequestLog" class="org.eclipse.jetty.server.CustomRequestLog">
      <Set name="writer">
        <New class="org.eclipse.jetty.server.RequestLogWriter">
          <Set name="filename"><Property name="jetty.requestlog.dir" default="logs"/>/yyyy_mm_dd.request.log</Set>
          <Set name="retainDays">90</Set>
          <Set name="filename" property="jetty.requestlog.filePath"/>
          <Set name="filenameDateFormat" property="jetty.requestlog.filenameDateFormat,requestlog.filenameDateFormat"/>
          <Set name="retainDays" property="jetty.requestlog.retainDays,requestlog.retain"/>
          <Set name="append" property="jetty.requestlog.append,requestlog.append"/>
          <Set name="timeZone" property="jetty.requestlog.timezone,requestlog.timezone"/>
        </New>
      </Set>
      <Set name="logTimeZone" property="jetty.requestlog.timezone,requestlog.timezone"/>
      <Set name="formatString" property="jetty.requestlog.formatString,jetty.customrequestlog.formatString"/>
      <Set name="extended" property="jetty.requestlog.extended,requestlog.extended"/>
      <Set name="logCookies" property="jetty.requestlog.cookies,requestlog.cookies"/>
      <Set name="logLatency" property="jetty.requestlog.loglatency"/>
      <Set name="ignorePaths" property="berth.requestlog.ignorePaths"/>
    </New>
  </Set>
</Configure>
