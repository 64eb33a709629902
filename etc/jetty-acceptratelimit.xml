<?xml version="1.0"?>
<!-- Bounds the rate at which new connections are taken. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="addBean">
    <Arg>
      <New class="org.eclipse.jetty.server.AcceptRateLimit">
        <Set name="acceptRateLimit" property="jetty.acceptratelimit.acceptRateLimit"/>
        <Set name="period" property="jetty.acceptratelimit.period"/>
        <Set name="units" property="jetty.acceptratelimit.units"/>
      </New>
    </Arg>
  </Call>
</Configure>
