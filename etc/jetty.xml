<?xml version="1.0"?>
<!-- The server, and the ids that other files build on: Server, httpConfig, Handlers, Contexts and DefaultHandler. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Arg name="threadPool"><Ref refid="threadPool"/></Arg>

  <New id="httpConfig" class="org.eclipse.jetty.server.HttpConfiguration">
    <Set name="secureScheme" property="jetty.httpConfig.secureScheme"/>
    <Set name="securePort"><Property name="jetty.ssl.port" default="8443"/></Set>
    <Set name="securePort" property="jetty.httpConfig.securePort,jetty.secure.port"/>
    <Set name="requestHeaderSize" property="jetty.httpConfig.requestHeaderSize,jetty.request.header.size"/>
    <Set name="requestHeaderTimeout" property="berth.httpConfig.requestHeaderTimeout"/>
    <Set name="responseHeaderSize" property="jetty.httpConfig.responseHeaderSize,jetty.response.header.size"/>
    <Set name="outputBufferSize" property="jetty.httpConfig.outputBufferSize,jetty.output.buffer.size"/>
    <Set name="uriCompliance" property="jetty.httpConfig.uriCompliance"/>
    <Set name="sendServerVersion" property="jetty.httpConfig.sendServerVersion,jetty.send.server.version"/>
    <Set name="sendDateHeader" property="jetty.httpConfig.sendDateHeader,jetty.send.date.header"/>
    <Set name="persistentConnectionsEnabled" property="jetty.httpConfig.persistentConnectionsEnabled"/>
    <Set name="maxErrorDispatches" property="jetty.httpConfig.maxErrorDispatches"/>
    <Set name="relativeRedirectAllowed" property="jetty.httpConfig.relativeRedirectAllowed"/>

    <!-- Inert, and set so that they are reported. -->
    <Set name="httpCompliance" property="jetty.httpConfig.compliance,jetty.http.compliance"/>
    <Set name="requestCookieCompliance" property="jetty.httpConfig.requestCookieCompliance,jetty.httpConfig.cookieCompliance"/>
    <Set name="responseCookieCompliance" property="jetty.httpConfig.responseCookieCompliance"/>
    <Set name="multiPartCompliance" property="jetty.httpConfig.multiPartFormDataCompliance"/>
    <Set name="outputAggregationSize" property="jetty.httpConfig.outputAggregationSize"/>
    <Set name="headerCacheSize" property="jetty.httpConfig.headerCacheSize"/>
    <Set name="delayDispatchUntilContent" property="jetty.httpConfig.delayDispatchUntilContent"/>
    <Set name="blockingTimeout" property="jetty.httpConfig.blockingTimeout"/>
    <Set name="useInputDirectByteBuffers" property="jetty.httpConfig.useInputDirectByteBuffers"/>
    <Set name="useOutputDirectByteBuffers" property="jetty.httpConfig.useOutputDirectByteBuffers"/>
  </New>

  <Set name="handler">
    <New id="Handlers" class="org.eclipse.jetty.server.handler.HandlerCollection">
      <Call name="addHandler">
        <Arg>
          <New id="Contexts" class="org.eclipse.jetty.server.handler.ContextHandlerCollection">
            <Set name="dynamic" property="jetty.server.contexts.dynamic"/>
          </New>
        </Arg>
      </Call>
      <Call name="addHandler">
        <Arg>
          <New id="DefaultHandler" class="org.eclipse.jetty.server.handler.DefaultHandler">
            <Set name="showContexts" property="jetty.server.default.showContexts"/>
            <Set name="serveFavIcon" property="jetty.server.default.serveFavIcon"/>
          </New>
        </Arg>
      </Call>
    </New>
  </Set>

  <Set name="maxFormContentSize" property="berth.server.maxFormContentSize"/>
  <Set name="maxFormKeys" property="berth.server.maxFormKeys"/>
  <Set name="maxRanges" property="berth.server.maxRanges"/>
  <Set name="tempDirectory" property="jetty.server.tempDirectory"/>
  <Set name="stopTimeout" property="jetty.server.stopTimeout"/>
  <Set name="stopAtShutdown" property="jetty.server.stopAtShutdown"/>
  <Set name="dumpAfterStart" property="jetty.server.dumpAfterStart,jetty.dump.start"/>
  <Set name="dumpBeforeStop" property="jetty.server.dumpBeforeStop,jetty.dump.stop"/>
</Configure>
