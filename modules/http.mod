[description]
Listens for HTTP/1.1 without TLS.

[tags]
connector
http

[depends]
server

[xml]
etc/jetty-http.xml

[ini-template]
## Address to listen on; unset for all
# jetty.http.host=0.0.0.0

## Port to listen on
# jetty.http.port=8080

## Milliseconds that a connection may go without progress
# jetty.http.idleTimeout=30000

## Connections that may wait to be accepted; 0 is 511
# jetty.http.acceptQueueSize=0

## Send small writes at once
# jetty.http.acceptedTcpNoDelay=true
