<Configure id="Server" class="Server">
  <Call name="addBean">
    <Arg>
      <New class="NullSessionCacheFactory">
        <Set name="saveOnCreate" property="jetty.session.saveOnCreate"/>
        <Set name="removeUnloadableSessions" property="jetty.session.removeUnloadableSessions"/>
        <Set name="flushOnResponseCommit" property="jetty.session.flushOnResponseCommit"/>
      </New>
    </Arg>
  </Call>
</Configure>
