<Configure id="Server" class="Server">
  <Call name="addBean">
    <Arg>
      <New id="idMgr" class="DefaultSessionIdManager">
        <Set name="workerName" property="jetty.sessionIdManager.workerName"/>
        <Set name="maxSessions" property="berth.session.maxSessions"/>
        <Get name="sessionHouseKeeper">
          <Set name="intervalSec" property="jetty.sessionScavengeInterval.seconds"/>
        </Get>
      </New>
    </Arg>
  </Call>
</Configure>
