[description]
Lets pages of other origins call the server (CORS).

[tags]
handler

[depends]
server

[xml]
etc/jetty-cross-origin.xml

[ini-template]
## Origins that may read responses: regular expressions, or *
# jetty.crossorigin.allowedOriginPatterns=

## Those of them that may read timings too
# jetty.crossorigin.allowedTimingOriginPatterns=

## Methods that they may use
# jetty.crossorigin.allowedMethods=GET,POST,HEAD

## Request headers that they may send, or *
# jetty.crossorigin.allowedHeaders=Content-Type

## Response headers that they may read
# jetty.crossorigin.exposedHeaders=

## Let them send cookies and Authorization
# jetty.crossorigin.allowCredentials=false

## Seconds that a browser may remember a preflight
# jetty.crossorigin.preflightMaxAge=60

## Pass preflights on, and do not answer them
# jetty.crossorigin.deliverPreflightRequests=false

## Serve other origins too, without letting them read
# jetty.crossorigin.deliverNonAllowedOriginRequests=true

## Pass on the WebSocket handshakes of other origins
# jetty.crossorigin.deliverNonAllowedOriginWebSocketUpgradeRequests=false
