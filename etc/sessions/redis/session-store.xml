<Configure id="Server" class="Server">
  <Call name="addBean">
    <Arg>
      <New id="sessionDataStoreFactory" class="RedisSessionDataStore">
        <Set name="url" property="berth.session.redis.url"/>
        <Set name="password" property="berth.session.redis.password"/>
        <Set name="caPath" property="berth.session.redis.caPath"/>
        <Set name="keyPrefix" property="berth.session.redis.keyPrefix"/>
        <Set name="timeout" property="berth.session.redis.timeout"/>
        <Set name="gracePeriodSec" property="jetty.session.gracePeriod.seconds"/>
        <Set name="savePeriodSec" property="jetty.session.savePeriod.seconds"/>
      </New>
    </Arg>
  </Call>
</Configure>
