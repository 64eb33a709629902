[description]
Bounds the requests of one client that are worked on at once.

[tags]
handler

[depends]
server

[xml]
etc/jetty-threadlimit.xml

[ini-template]
## Whether the limit applies
# jetty.threadlimit.enabled=true

## Requests of one client that may run at once
# jetty.threadlimit.threadLimit=10

## Requests of one client that may wait; more get 503
# berth.threadlimit.maxWaiting=1024

## A header whose last value, from a trusted proxy, is the client
# jetty.threadlimit.forwardedHeader=
