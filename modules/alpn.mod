[description]
Lets clients of the TLS connector choose a protocol in the handshake.

[tags]
connector
ssl

[depends]
ssl

[xml]
etc/jetty-alpn.xml

[ini-template]
## Protocols to offer, the preferred first; unset for all of the connector's
# jetty.alpn.protocols=

## Protocol of clients that ask for none; unset for HTTP/1.1
# jetty.alpn.defaultProtocol=
