<?xml version="1.0"?>
<!-- Bounds the bodies of requests and responses. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="insertHandler">
    <Arg>
      <New id="SizeLimitHandler" class="org.eclipse.jetty.server.handler.SizeLimitHandler">
        <Set name="requestLimit" property="jetty.sizeLimit.maxRequestContentSize"/>
        <Set name="responseLimit" property="jetty.sizeLimit.maxResponseContentSize"/>
      </New>
    </Arg>
  </Call>
</Configure>
