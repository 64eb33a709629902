<?xml version="1.0"?>
<Configure id="ConsoleCapture" class="ConsoleCapture">
  <Set name="dir" property="jetty.console-capture.dir,jetty.logging.dir"/>
  <Set name="retainDays" property="jetty.console-capture.retainDays,jetty.logging.retainDays"/>
  <Set name="append" property="jetty.console-capture.append,jetty.logging.append"/>
  <Set name="timeZone" property="jetty.console-capture.timezone,jetty.logging.timezone"/>
</Configure>
