<?xml version="1.0"?>
<!-- The connector for HTTP without TLS: httpConnector. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="addConnector">
    <Arg>
      <New id="httpConnector" class="org.eclipse.jetty.server.ServerConnector">
        <Set name="factories">
          <New class="org.eclipse.jetty.server.HttpConnectionFactory">
            <Arg name="config"><Ref refid="httpConfig"/></Arg>
          </New>
        </Set>
        <Set name="host" property="jetty.http.host,jetty.host"/>
        <Set name="port"><Property name="jetty.http.port" deprecated="jetty.port" default="8080"/></Set>
        <Set name="idleTimeout" property="jetty.http.idleTimeout,http.timeout"/>
        <Set name="acceptQueueSize" property="jetty.http.acceptQueueSize,http.acceptQueueSize"/>
        <Set name="acceptedTcpNoDelay" property="jetty.http.acceptedTcpNoDelay"/>

        <!-- Inert, and set so that they are reported. -->
        <Set name="acceptors" property="jetty.http.acceptors,http.acceptors"/>
        <Set name="selectors" property="jetty.http.selectors,http.selectors"/>
        <Set name="acceptorPriorityDelta" property="jetty.http.acceptorPriorityDelta"/>
        <Set name="reuseAddress" property="jetty.http.reuseAddress"/>
        <Set name="reusePort" property="jetty.http.reusePort"/>
        <Set name="soLingerTime" property="jetty.http.soLingerTime,http.soLingerTime"/>
        <Set name="acceptedReceiveBufferSize" property="jetty.http.acceptedReceiveBufferSize"/>
        <Set name="acceptedSendBufferSize" property="jetty.http.acceptedSendBufferSize"/>
      </New>
    </Arg>
  </Call>
</Configure>
