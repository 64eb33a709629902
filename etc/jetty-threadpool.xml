<?xml version="1.0"?>
<Configure>
  <New id="threadPool" class="org.eclipse.jetty.util.thread.QueuedThreadPool"/>
</Configure>
