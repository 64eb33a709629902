[description]
Speaks HTTP/1.1 on the TLS connector.

[tags]
connector
http
ssl

[depends]
ssl

[after]
alpn
http2
http-forwarded

[xml]
etc/jetty-https.xml
