[description]
Answers 503 to new requests on open connections once a stop has begun.

[tags]
handler

[depends]
server

[xml]
etc/jetty-graceful.xml
