[description]
Speaks HTTP/2 on the TLS connector. With https, clients choose between the two.

[tags]
connector
http
http2

[depends]
ssl
alpn

[xml]
etc/jetty-http2.xml

[ini-template]
## Requests at a time on one connection
# jetty.http2.maxConcurrentStreams=128

## Bytes of one request body that a client may send ahead
# jetty.http2.initialStreamRecvWindow=524288

## Bytes of all its bodies that it may have in flight
# jetty.http2.initialSessionRecvWindow=1048576

## Entries in one SETTINGS frame
# jetty.http2.maxSettingsKeys=64

## Resets, pings and settings that a client may send in a second; 0 is no limit
# jetty.http2.rateControl.maxEventsPerSecond=128
