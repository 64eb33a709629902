<?xml version="1.0"?>
<!-- The DeploymentManager, and its provider for webapps/. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="addBean">
    <Arg>
      <New id="DeploymentManager" class="org.eclipse.jetty.deploy.DeploymentManager">
        <Set name="contexts"><Ref refid="Contexts"/></Set>
        <Set name="drainTimeout" property="berth.deploy.drainTimeout"/>
        <Set name="holdTimeout" property="berth.deploy.holdTimeout"/>
        <Call name="addAppProvider">
          <Arg>
            <New id="webappprovider" class="org.eclipse.jetty.deploy.providers.WebAppProvider">
              <Set name="monitoredDir">
                <Property name="jetty.deploy.monitoredPath"><Default>
                  <Property name="jetty.deploy.monitoredDir" deprecated="jetty.deploy.monitoredDirName" default="webapps"/>
                </Default></Property>
              </Set>
              <Set name="contextXmlDir"><Property name="berth.deploy.contextsDir" default="contexts"/></Set>
              <Set name="scanInterval" property="jetty.deploy.scanInterval"/>
              <Set name="defaultsDescriptor" property="jetty.deploy.defaultsDescriptorPath,jetty.deploy.defaultsDescriptor"/>
              <Set name="parentLoaderPriority" property="jetty.deploy.parentLoaderPriority"/>

              <!-- Inert, and set so that they are reported. -->
              <Set name="extractWars" property="jetty.deploy.extractWars"/>
              <Set name="deferInitialScan" property="jetty.deploy.deferInitialScan"/>
              <Set name="configurationClasses" property="jetty.deploy.configurationClasses"/>
            </New>
          </Arg>
        </Call>
      </New>
    </Arg>
  </Call>
</Configure>
