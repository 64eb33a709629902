[description]
The server itself, with its handlers and its HTTP settings. It listens nowhere until a connector module is enabled.

[tags]
server

[depends]
threadpool

[xml]
etc/jetty.xml

[ini-template]
## Port of redirects to HTTPS; unset, it is jetty.ssl.port
# jetty.httpConfig.securePort=8443

## Scheme of those redirects
# jetty.httpConfig.secureScheme=https

## Bytes in a request head
# jetty.httpConfig.requestHeaderSize=8192

## Milliseconds for a whole request head to arrive
# berth.httpConfig.requestHeaderTimeout=60000

## Bytes in a response head
# jetty.httpConfig.responseHeaderSize=8192

## Bytes that a servlet may write before its response is committed
# jetty.httpConfig.outputBufferSize=32768

## Which ambiguous URIs to accept: a mode, with violations added or removed
# jetty.httpConfig.uriCompliance=DEFAULT

## Send a Server header
# jetty.httpConfig.sendServerVersion=false

## Send a Date header
# jetty.httpConfig.sendDateHeader=true

## Keep HTTP/1.1 connections open between requests
# jetty.httpConfig.persistentConnectionsEnabled=true

## Send a Location without scheme and host
# jetty.httpConfig.relativeRedirectAllowed=false

## Error pages that one request may pass through
# jetty.httpConfig.maxErrorDispatches=10

## Bytes in a form body, where the context sets no limit of its own
# berth.server.maxFormContentSize=200000

## Keys in a form, likewise
# berth.server.maxFormKeys=1000

## Ranges in one request for a file
# berth.server.maxRanges=32

## Milliseconds that running requests get to finish at a stop
# jetty.server.stopTimeout=5000

## Stop gracefully on SIGTERM and SIGINT
# jetty.server.stopAtShutdown=true

## Where unpacked archives, uploads and generated files go
# jetty.server.tempDirectory=work

## List the contexts on the 404 page for /
# jetty.server.default.showContexts=false

## Log the component tree after the start
# jetty.server.dumpAfterStart=false

## Log the component tree before the stop
# jetty.server.dumpBeforeStop=false
