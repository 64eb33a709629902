<?xml version="1.0"?>
<!-- A start.ini from Jetty 7 names this file. Its provider for webapps/ is in jetty-deploy.xml. -->
<Configure id="DeploymentManager" class="org.eclipse.jetty.deploy.DeploymentManager"/>
