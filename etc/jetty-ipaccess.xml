<?xml version="1.0"?>
<!-- The older white and black lists of addresses and paths; inetaccess does more. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="insertHandler">
    <Arg>
      <New id="IPAccessHandler" class="org.eclipse.jetty.server.handler.IPAccessHandler">
        <Set name="white">127.0.0.1</Set>
        <Set name="white" property="berth.ipaccess.white"/>
        <Set name="black" property="berth.ipaccess.black"/>
        <Set name="whiteListByPath" property="berth.ipaccess.whiteListByPath"/>
      </New>
    </Arg>
  </Call>
</Configure>
