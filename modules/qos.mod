[description]
Bounds the requests that run at once; others wait their turn.

[tags]
handler

[depends]
server

[xml]
etc/jetty-qos.xml

[ini-template]
## Requests that may run at once; 0 is 100
# jetty.qos.maxRequestCount=0

## Requests that may wait; -1 is no limit
# jetty.qos.maxSuspendedRequestCount=1024

## Milliseconds that a request may wait; 0 is no limit
# jetty.qos.maxSuspendDuration=0

## Paths that it applies to; empty for all
# jetty.qos.include.path=

## Paths that it leaves alone
# jetty.qos.exclude.path=

## Clients that it applies to; empty for all
# jetty.qos.include.inet=

## Clients that it leaves alone
# jetty.qos.exclude.inet=

## Methods that it applies to; empty for all
# jetty.qos.include.method=

## Methods that it leaves alone
# jetty.qos.exclude.method=
