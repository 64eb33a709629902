[description]
Takes the client's address from a PROXY header, version 1 or 2, on the HTTP connector.
Only the peers in berth.trustedProxies are believed.

[tags]
connector

[depends]
http

[after]
http2c

[xml]
etc/jetty-proxy-protocol.xml
