[description]
Bounds the bodies of requests and responses.

[tags]
handler

[depends]
server

[after]
gzip

[xml]
etc/jetty-size-limit.xml

[ini-template]
## Bytes in a request body; -1 is no limit
# jetty.sizeLimit.maxRequestContentSize=-1

## Bytes in a response body; -1 is no limit
# jetty.sizeLimit.maxResponseContentSize=-1
