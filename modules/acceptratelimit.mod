[description]
Bounds the rate at which new connections are taken.

[tags]
connector

[depends]
server

[xml]
etc/jetty-acceptratelimit.xml

[ini-template]
## Connections that may be taken in one period
# jetty.acceptratelimit.acceptRateLimit=1000

## The length of the period
# jetty.acceptratelimit.period=1000

## The unit of that length
# jetty.acceptratelimit.units=MILLISECONDS
