<Configure id="Server" class="Server">
  <New id="databaseAdaptor" class="DatabaseAdaptor">
    <Set name="datasourceName"><Property name="jetty.session.jdbc.datasourceName" default="jdbc/sessions"/></Set>
  </New>
</Configure>
