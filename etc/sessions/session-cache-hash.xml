<Configure id="Server" class="Server">
  <Call name="addBean">
    <Arg>
      <New class="DefaultSessionCacheFactory">
        <Set name="invalidateOnShutdown" property="jetty.session.invalidateOnShutdown"/>
        <Set name="evictionPolicy" property="jetty.session.evictionPolicy"/>
        <Set name="saveOnInactiveEviction" property="jetty.session.saveOnInactiveEviction,jetty.session.saveOnInactiveEvict"/>
        <Set name="saveOnCreate" property="jetty.session.saveOnCreate"/>
        <Set name="removeUnloadableSessions" property="jetty.session.removeUnloadableSessions"/>
        <Set name="flushOnResponseCommit" property="jetty.session.flushOnResponseCommit"/>
      </New>
    </Arg>
  </Call>
</Configure>
