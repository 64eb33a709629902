<?xml version="1.0"?>
<!-- The provider for contexts/. -->
<Configure id="DeploymentManager" class="org.eclipse.jetty.deploy.DeploymentManager">
  <Call name="addAppProvider">
    <Arg>
      <New class="org.eclipse.jetty.deploy.providers.ContextProvider">
        <Set name="monitoredDir"><Property name="berth.deploy.contextsDir" default="contexts"/></Set>
        <Set name="scanInterval" property="jetty.deploy.scanInterval"/>
        <Set name="defaultsDescriptor" property="jetty.deploy.defaultsDescriptorPath,jetty.deploy.defaultsDescriptor"/>
        <Set name="parentLoaderPriority" property="jetty.deploy.parentLoaderPriority"/>
      </New>
    </Arg>
  </Call>
</Configure>
