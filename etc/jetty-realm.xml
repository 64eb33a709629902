<?xml version="1.0"?>
<Configure id="Server" class="Server">
  <Call name="addBean">
    <Arg>
      <New id="Realm" class="HashLoginService">
        <Set name="name" property="berth.realm.name"/>
        <Set name="config" property="berth.realm.config"/>
        <Set name="reloadInterval" property="berth.realm.reloadInterval"/>
      </New>
    </Arg>
  </Call>
</Configure>
