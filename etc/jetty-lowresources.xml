<?xml version="1.0"?>
<!-- Closes idle connections early while there are too many, or the heap is too large. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="addBean">
    <Arg>
      <New id="lowResourceMonitor" class="org.eclipse.jetty.server.LowResourceMonitor">
        <Set name="period" property="jetty.lowresources.period"/>
        <Set name="maxConnections" property="jetty.lowresources.maxConnections"/>
        <Set name="maxMemory" property="jetty.lowresources.maxMemory"/>
        <Set name="lowResourcesIdleTimeout" property="jetty.lowresources.idleTimeout"/>
        <Set name="acceptingInLowResources" property="jetty.lowresources.accepting"/>

        <!-- Inert, and set so that they are reported. -->
        <Set name="monitorThreads" property="jetty.lowresources.monitorThreads"/>
        <Set name="maxLowResourcesTime" property="jetty.lowresources.maxLowResourcesTime"/>
      </New>
    </Arg>
  </Call>
</Configure>
