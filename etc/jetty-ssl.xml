<?xml version="1.0"?>
<!-- The connector for TLS, sslConnector, and how it speaks HTTP, sslHttpConfig. Other modules add its protocols. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="addConnector">
    <Arg>
      <New id="sslConnector" class="org.eclipse.jetty.server.ServerConnector">
        <Set name="factories"><Array type="org.eclipse.jetty.server.ConnectionFactory"/></Set>
        <Set name="host" property="jetty.ssl.host,jetty.host"/>
        <Set name="port"><Property name="jetty.ssl.port" deprecated="ssl.port" default="8443"/></Set>
        <Set name="idleTimeout" property="jetty.ssl.idleTimeout,ssl.timeout"/>
        <Set name="acceptQueueSize" property="jetty.ssl.acceptQueueSize,ssl.acceptQueueSize"/>
        <Set name="acceptedTcpNoDelay" property="jetty.ssl.acceptedTcpNoDelay"/>

        <!-- Inert, and set so that they are reported. -->
        <Set name="acceptors" property="jetty.ssl.acceptors,ssl.acceptors"/>
        <Set name="selectors" property="jetty.ssl.selectors,ssl.selectors"/>
        <Set name="acceptorPriorityDelta" property="jetty.ssl.acceptorPriorityDelta"/>
        <Set name="reuseAddress" property="jetty.ssl.reuseAddress"/>
        <Set name="reusePort" property="jetty.ssl.reusePort"/>
        <Set name="soLingerTime" property="jetty.ssl.soLingerTime"/>
        <Set name="acceptedReceiveBufferSize" property="jetty.ssl.acceptedReceiveBufferSize"/>
        <Set name="acceptedSendBufferSize" property="jetty.ssl.acceptedSendBufferSize"/>
      </New>
    </Arg>
  </Call>

  <New id="sslHttpConfig" class="org.eclipse.jetty.server.HttpConfiguration">
    <Arg><Ref refid="httpConfig"/></Arg>
    <Call name="addCustomizer">
      <Arg>
        <New class="org.eclipse.jetty.server.SecureRequestCustomizer">
          <Set name="sniRequired" property="jetty.ssl.sniRequired"/>
          <Set name="sniHostCheck" property="jetty.ssl.sniHostCheck"/>
          <Set name="stsMaxAgeSeconds" property="jetty.ssl.stsMaxAgeSeconds"/>
          <Set name="stsIncludeSubdomains" property="jetty.ssl.stsIncludeSubdomains"/>
        </New>
      </Arg>
    </Call>
  </New>
</Configure>
