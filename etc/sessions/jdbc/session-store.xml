<Configure id="Server" class="Server">
  <Call name="addBean">
    <Arg>
      <New id="sessionDataStoreFactory" class="JDBCSessionDataStoreFactory">
        <Set name="databaseAdaptor"><Ref refid="databaseAdaptor"/></Set>
        <Set name="gracePeriodSec" property="jetty.session.gracePeriod.seconds"/>
        <Set name="savePeriodSec" property="jetty.session.savePeriod.seconds"/>
        <Get name="sessionTableSchema">
          <Set name="tableName" property="jetty.session.jdbc.schema.table"/>
          <Set name="schemaName" property="jetty.session.jdbc.schema.schemaName"/>
          <Set name="catalogName" property="jetty.session.jdbc.schema.catalogName"/>
          <Set name="accessTimeColumn" property="jetty.session.jdbc.schema.accessTimeColumn"/>
          <Set name="contextPathColumn" property="jetty.session.jdbc.schema.contextPathColumn"/>
          <Set name="cookieTimeColumn" property="jetty.session.jdbc.schema.cookieTimeColumn"/>
          <Set name="createTimeColumn" property="jetty.session.jdbc.schema.createTimeColumn"/>
          <Set name="expiryTimeColumn" property="jetty.session.jdbc.schema.expiryTimeColumn"/>
          <Set name="idColumn" property="jetty.session.jdbc.schema.idColumn"/>
          <Set name="lastAccessTimeColumn" property="jetty.session.jdbc.schema.lastAccessTimeColumn"/>
          <Set name="lastNodeColumn" property="jetty.session.jdbc.schema.lastNodeColumn"/>
          <Set name="lastSavedTimeColumn" property="jetty.session.jdbc.schema.lastSavedTimeColumn"/>
          <Set name="mapColumn" property="jetty.session.jdbc.schema.mapColumn"/>
          <Set name="maxIntervalColumn" property="jetty.session.jdbc.schema.maxIntervalColumn"/>
          <Set name="virtualHostColumn" property="jetty.session.jdbc.schema.virtualHostColumn"/>
        </Get>
      </New>
    </Arg>
  </Call>
</Configure>
