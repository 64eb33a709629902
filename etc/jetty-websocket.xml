<?xml version="1.0"?>
<Configure id="Server" class="Server">
  <Call name="addBean">
    <Arg>
      <New id="WebSocketPolicy" class="WebSocketPolicy">
        <Set name="idleTimeout" property="berth.websocket.idleTimeout"/>
        <Set name="pingInterval" property="berth.websocket.pingInterval"/>
        <Set name="maxTextMessageSize" property="berth.websocket.maxTextMessageSize"/>
        <Set name="maxBinaryMessageSize" property="berth.websocket.maxBinaryMessageSize"/>
        <Set name="maxQueuedBytes" property="berth.websocket.maxQueuedBytes"/>
        <Set name="maxOutgoingFrames" property="berth.websocket.maxOutgoingFrames"/>
        <Set name="compression" property="berth.websocket.compression"/>
        <Set name="allowedOrigins" property="berth.websocket.allowedOrigins"/>
      </New>
    </Arg>
  </Call>
  <Call name="addBean">
    <Arg><New class="JettyWebSocketServletContainerInitializer"/></Arg>
  </Call>
</Configure>
