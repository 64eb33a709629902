<?xml version="1.0"?>
<!-- Bounds the requests of one client that are worked on at once. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="insertHandler">
    <Arg>
      <New id="ThreadLimitHandler" class="org.eclipse.jetty.server.handler.ThreadLimitHandler">
        <Set name="enabled" property="jetty.threadlimit.enabled"/>
        <Set name="threadLimit" property="jetty.threadlimit.threadLimit"/>
        <Set name="maxWaiting" property="berth.threadlimit.maxWaiting"/>
        <Set name="forwardedHeader" property="jetty.threadlimit.forwardedHeader"/>

        <!-- Inert, and set so that they are reported. -->
        <Set name="blockForMs" property="jetty.threadlimit.blockForMs"/>
      </New>
    </Arg>
  </Call>
</Configure>
