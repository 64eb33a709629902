[description]
Speaks HTTP/2 without TLS beside HTTP/1.1, to clients that know in advance.

[tags]
connector
http
http2

[depends]
http

[xml]
etc/jetty-http2c.xml

[ini-template]
## Requests at a time on one connection
# jetty.http2c.maxConcurrentStreams=128

## Bytes of one request body that a client may send ahead
# jetty.http2c.initialStreamRecvWindow=524288

## Bytes of all its bodies that it may have in flight
# jetty.http2c.initialSessionRecvWindow=1048576

## Entries in one SETTINGS frame
# jetty.http2c.maxSettingsKeys=64

## Resets, pings and settings that a client may send in a second; 0 is no limit
# jetty.http2c.rateControl.maxEventsPerSecond=128
