[description]
Takes the client, scheme and host from the forwarding headers of trusted proxies.

[tags]
connector

[depends]
http

[before]
ssl

[xml]
etc/jetty-http-forwarded.xml

[ini-template]
## Addresses, networks and ranges of your proxies; unset for the loopback addresses
# berth.trustedProxies=

## Read Forwarded and no other header
# jetty.httpConfig.forwardedOnly=false

## Take the host from the by of Forwarded
# jetty.httpConfig.forwardedProxyAsAuthority=false

## The forwarded port is the server's, and not the client's
# jetty.httpConfig.forwardedPortAsAuthority=true

## The header with the pairs of RFC 7239; empty for none
# jetty.httpConfig.forwardedHeader=Forwarded

## The header with the client's address; empty for none
# jetty.httpConfig.forwardedForHeader=X-Forwarded-For

## The header with the host that was asked for; empty for none
# jetty.httpConfig.forwardedHostHeader=X-Forwarded-Host

## The header with the proxy's own name; empty for none
# jetty.httpConfig.forwardedServerHeader=X-Forwarded-Server

## The header with the port; empty for none
# jetty.httpConfig.forwardedPortHeader=X-Forwarded-Port

## The header with the scheme; empty for none
# jetty.httpConfig.forwardedProtoHeader=X-Forwarded-Proto

## The header with on or off for HTTPS; empty for none
# jetty.httpConfig.forwardedHttpsHeader=X-Proxied-Https

## The header with the cipher suite; empty for none
# jetty.httpConfig.forwardedCipherSuiteHeader=Proxy-auth-cert

## The header with the id of the TLS session; empty for none
# jetty.httpConfig.forwardedSslSessionIdHeader=Proxy-ssl-id
