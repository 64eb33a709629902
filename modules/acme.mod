[description]
Obtains and renews a certificate from Let's Encrypt or another ACME authority.
The authority must reach the HTTP connector on port 80 of each domain.

[tags]
ssl

[depends]
http
https

[xml]
etc/berth-acme.xml

[ini-template]
## Host names of the certificate, with commas between them
# berth.acme.domains=

## Address at which the authority can reach you
# berth.acme.email=

## Whether you agree to the authority's terms of service
# berth.acme.agreeToTerms=false

## The authority's directory
# berth.acme.directoryUrl=https://acme-v02.api.letsencrypt.org/directory

## PEM file with the root of a private authority's own HTTPS
# berth.acme.directoryTrustPath=

## Where the account and the certificates are kept
# berth.acme.storeDir=acme

## The certificate's key: EC or RSA
# berth.acme.keyType=EC

## Milliseconds until the first retry; each further one waits twice as long, up to six hours
# berth.acme.retryDelay=60000

## Key id, for an authority that binds to an account of its own
# berth.acme.eabKeyId=

## The key of that id
# berth.acme.eabHmacKey=
