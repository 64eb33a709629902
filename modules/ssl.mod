[description]
Listens for TLS. With no keystore or PEM files it serves a self-signed certificate.
Enable https or http2 to say what is spoken inside.

[tags]
connector
ssl

[depends]
server

[xml]
etc/jetty-ssl.xml
etc/jetty-ssl-context.xml

[ini-template]
## Address to listen on; unset for all
# jetty.ssl.host=0.0.0.0

## Port to listen on
# jetty.ssl.port=8443

## Milliseconds that a connection may go without progress, and that a whole handshake may take
# jetty.ssl.idleTimeout=30000

## Connections that may wait to be accepted; 0 is 511
# jetty.ssl.acceptQueueSize=0

## Send small writes at once
# jetty.ssl.acceptedTcpNoDelay=true

## Answer 400 unless the Host is a name of the certificate
# jetty.ssl.sniHostCheck=true

## Answer 400 unless the handshake asked for a name of the certificate
# jetty.ssl.sniRequired=false

## Seconds of Strict-Transport-Security; -1 sends none
# jetty.ssl.stsMaxAgeSeconds=-1

## Extend that to subdomains
# jetty.ssl.stsIncludeSubdomains=false

## PKCS12, JKS or PEM file with the keys; unset for etc/keystore.p12 or etc/keystore
# jetty.sslContext.keyStorePath=

## Its password, plain or OBF:
# jetty.sslContext.keyStorePassword=

## Password of the keys; unset for the store's
# jetty.sslContext.keyManagerPassword=

## PEM file with the certificate and its chain, in place of a keystore
# berth.sslContext.certPath=

## PEM file with its key
# berth.sslContext.keyPath=

## Key for clients that name no known host; unset for the first
# berth.sslContext.certAlias=

## End the handshake of a client that names no known host
# jetty.sslContext.sniRequired=false

## Refuse clients without a trusted certificate
# jetty.sslContext.needClientAuth=false

## Ask for a certificate, and admit clients that have none
# jetty.sslContext.wantClientAuth=false

## PKCS12, JKS or PEM file with trusted authorities and clients; unset for the keystore
# jetty.sslContext.trustStorePath=

## Its password, plain or OBF:
# jetty.sslContext.trustStorePassword=

## PEM or DER file with revocation lists
# berth.sslContext.crlPath=

## If set, a client's certificate must name the client's address
# jetty.sslContext.endpointIdentificationAlgorithm=

## Prefer the server's order of cipher suites to the client's
# jetty.sslContext.useCipherSuitesOrder=true

## Seconds for which a session can be resumed; -1 is Node's default
# jetty.sslContext.sslSessionTimeout=-1
