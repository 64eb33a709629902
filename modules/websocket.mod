[description]
Finds @ServerEndpoint classes, and sets the limits of every WebSocket endpoint.

[tags]
servlet

[depends]
server
annotations

[xml]
etc/jetty-websocket.xml

[ini-template]
## Milliseconds without traffic after which a connection is closed; 0 is never
# berth.websocket.idleTimeout=30000

## Milliseconds between pings, which keep a quiet connection open and find a dead one; 0 sends none
# berth.websocket.pingInterval=0

## Bytes in a text message, once inflated; -1 is no limit
# berth.websocket.maxTextMessageSize=65536

## Bytes in a binary message, once inflated; -1 is no limit
# berth.websocket.maxBinaryMessageSize=65536

## Bytes that may wait for a slow client, or a slow endpoint, before the connection is dropped; -1 is no limit
# berth.websocket.maxQueuedBytes=8388608

## Messages that may wait for a slow client before a send fails; -1 is no limit
# berth.websocket.maxOutgoingFrames=-1

## Accept permessage-deflate
# berth.websocket.compression=true

## Other sites whose pages may connect: https://example.com, https://*.example.com or *
# berth.websocket.allowedOrigins=
