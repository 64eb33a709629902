[description]
Jetty's default session cache. Berth caches nothing in front of a store, so only one setting takes effect.

[tags]
session

[provides]
session-cache

[depend]
sessions

[xml]
etc/sessions/session-cache-hash.xml

[ini-template]
## Invalidate the sessions in memory when the server stops, so that listeners hear of it
# jetty.session.invalidateOnShutdown=false
