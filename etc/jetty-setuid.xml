<?xml version="1.0"?>
<Configure id="SetUid" class="SetUid">
  <Set name="username" property="jetty.setuid.userName,jetty.username"/>
  <Set name="groupname" property="jetty.setuid.groupName,jetty.groupname"/>
  <Set name="umaskOctal" property="jetty.setuid.umask,jetty.umask"/>
  <Set name="clearSupplementalGroups" property="jetty.setuid.clearSupplementalGroups"/>
  <Set name="startServerAsPrivileged" property="jetty.setuid.startServerAsPrivileged,jetty.startServerAsPrivileged"/>
</Configure>
