[description]
Bounds the connections that are open at once.

[tags]
connector

[depends]
server

[xml]
etc/jetty-connectionlimit.xml

[ini-template]
## Connections that may be open at once
# jetty.connectionlimit.maxConnections=1000

## Idle timeout in milliseconds while at the limit; 0 leaves it
# jetty.connectionlimit.idleTimeout=1000
