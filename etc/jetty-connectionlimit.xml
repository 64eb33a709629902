<?xml version="1.0"?>
<!-- Bounds the connections that are open at once. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="addBean">
    <Arg>
      <New class="org.eclipse.jetty.server.ConnectionLimit">
        <Set name="idleTimeout">1000</Set>
        <Set name="maxConnections" property="jetty.connectionlimit.maxConnections,jetty.connection.limit"/>
        <Set name="maxConnections" property="jetty.networkConnectionLimit.maxNetworkConnectionCount"/>
        <Set name="idleTimeout" property="jetty.connectionlimit.idleTimeout"/>
        <Set name="idleTimeout" property="jetty.networkConnectionLimit.endPointIdleTimeout"/>
      </New>
    </Arg>
  </Call>
</Configure>
