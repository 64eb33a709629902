[description]
Admits or refuses clients by address, connector, method and path.

[tags]
handler
security

[depends]
server

[before]
rewrite

[xml]
etc/jetty-inetaccess.xml

[ini-template]
## Requests to admit, each as connector@address>METHOD|path with any part left out; empty for all
# jetty.inetaccess.include=

## Requests to refuse
# jetty.inetaccess.exclude=

## Connectors that are guarded; empty for all
# jetty.inetaccess.includeConnectors=

## Connectors that are open to anyone
# jetty.inetaccess.excludeConnectors=
