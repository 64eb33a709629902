[description]
Takes the client's address from a PROXY header, version 1 or 2, on the TLS connector.
Only the peers in berth.trustedProxies are believed.

[tags]
connector
ssl

[depends]
ssl

[after]
alpn
http2
https

[xml]
etc/jetty-proxy-protocol-ssl.xml
