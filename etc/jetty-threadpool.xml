<?xml version="1.0"?>
<Configure>
  <Call id="threadPool" class="NoThreadPool" name="create"/>
</Configure>
