<?xml version="1.0"?>
<!-- Counts requests, responses, bytes and times. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="insertHandler">
    <Arg>
      <New id="StatisticsHandler" class="org.eclipse.jetty.server.handler.StatisticsHandler">

        <!-- Inert, and set so that they are reported. -->
        <Set name="gracefulShutdownWaitsForRequests" property="jetty.statistics.gracefulShutdownWaitsForRequests"/>
      </New>
    </Arg>
  </Call>
  <!-- Its id in Jetty 9. -->
  <Get id="StatsHandler" name="handler"/>
</Configure>
