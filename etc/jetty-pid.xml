<?xml version="1.0"?>
<Configure id="PidFile" class="PidFile">
  <Set name="file" property="jetty.pid"/>
</Configure>
