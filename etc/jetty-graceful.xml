<?xml version="1.0"?>
<!-- Answers 503 to new requests on open connections once a stop has begun. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="insertHandler">
    <Arg>
      <New id="GracefulHandler" class="org.eclipse.jetty.server.handler.GracefulHandler"/>
    </Arg>
  </Call>
</Configure>
