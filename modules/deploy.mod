[description]
Deploys what is in webapps/ and contexts/, and follows changes there.

[tags]
deployment

[depends]
webapp
sessions

[files]
webapps/
contexts/

[xml]
etc/jetty-deploy.xml
etc/jetty-contexts.xml

[ini-template]
## Directory of applications, archives and descriptors
# jetty.deploy.monitoredDir=webapps

## Directory of descriptors; one there takes the place of an application of the same name in webapps/
# berth.deploy.contextsDir=contexts

## Seconds between looks at them, besides those that file events prompt; 0 deploys at start only
# jetty.deploy.scanInterval=1

## The web.xml that is read before that of each application
# jetty.deploy.defaultsDescriptorPath=etc/webdefault.xml

## Milliseconds that a replaced version gets to finish its requests
# berth.deploy.drainTimeout=30000

## Milliseconds that a request waits for a stopFirst application
# berth.deploy.holdTimeout=30000
