<?xml version="1.0"?>
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="addBean">
    <Arg>
      <New id="Admin" class="Admin">
        <Set name="host" property="berth.admin.host"/>
        <Set name="port" property="berth.admin.port"/>
        <Set name="tokenFile" property="berth.admin.tokenFile"/>
      </New>
    </Arg>
  </Call>
</Configure>
