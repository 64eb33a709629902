<Configure id="Server" class="Server">
  <Call name="addBean">
    <Arg>
      <New id="sessionDataStoreFactory" class="FileSessionDataStoreFactory">
        <Set name="storeDir" property="jetty.session.file.storeDir"/>
        <Set name="deleteUnrestorableFiles" property="jetty.session.file.deleteUnrestorableFiles"/>
        <Set name="gracePeriodSec" property="jetty.session.gracePeriod.seconds"/>
        <Set name="savePeriodSec" property="jetty.session.savePeriod.seconds"/>
      </New>
    </Arg>
  </Call>
</Configure>
