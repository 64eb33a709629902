<?xml version="1.0"?>
<Configure id="StateFile" class="StateFile">
  <Set name="file" property="jetty.state"/>
</Configure>
