<Configure id="Server" class="Server">
  <New id="databaseAdaptor" class="DatabaseAdaptor">
    <Set name="connectionUrl" property="jetty.session.jdbc.driverUrl"/>
    <Set name="username" property="berth.session.jdbc.username"/>
    <Set name="password" property="berth.session.jdbc.password"/>
    <Set name="maxConnections" property="berth.session.jdbc.maxConnections"/>
    <Set name="timeout" property="berth.session.jdbc.timeout"/>
    <Set name="driverClassName" property="jetty.session.jdbc.driverClass"/>
    <Set name="blobType" property="jetty.session.jdbc.blobType"/>
    <Set name="longType" property="jetty.session.jdbc.longType"/>
    <Set name="stringType" property="jetty.session.jdbc.stringType"/>
  </New>
</Configure>
