<?xml version="1.0"?>
<!-- The PROXY protocol on httpConnector. It is believed from the peers in berth.trustedProxies. -->
<Configure id="httpConnector" class="org.eclipse.jetty.server.ServerConnector">
  <Call name="addFirstConnectionFactory">
    <Arg>
      <New class="org.eclipse.jetty.server.ProxyConnectionFactory"/>
    </Arg>
  </Call>
</Configure>
