[description]
Bounds the bodies of requests and responses.

[tags]
handler

[depends]
server

[xml]
etc/jetty-size-limit.xml

[ini-template]
## Bytes in a request body, once inflated; -1 is no limit
# jetty.sizeLimit.maxRequestContentSize=-1

## Bytes in a response body, before compression; -1 is no limit
# jetty.sizeLimit.maxResponseContentSize=-1
