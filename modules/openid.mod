[description]
Logs users in at an OpenID Connect provider, for applications whose <auth-method> is OPENID.

[tags]
security

[depends]
security

[xml]
etc/openid-baseloginservice.xml
etc/jetty-openid-baseloginservice.xml
etc/jetty-openid.xml

[ini-template]
## The provider's issuer: its URL before /.well-known/openid-configuration
# jetty.openid.provider=https://id.example.com

## Where users log in; unset to ask the provider
# jetty.openid.provider.authorizationEndpoint=

## Where codes are redeemed; unset to ask the provider
# jetty.openid.provider.tokenEndpoint=

## This server's id at the provider
# jetty.openid.clientId=

## This server's secret at the provider, plain or OBF:
# jetty.openid.clientSecret=

## How the secret is sent: client_secret_post or client_secret_basic
# jetty.openid.authenticationMethod=client_secret_post

## Scopes to ask for, besides openid
# jetty.openid.scopes=

## Admit users whom the realm does not list
# jetty.openid.authenticateNewUsers=false

## End a login when its ID token expires
# jetty.openid.logoutWhenIdTokenIsExpired=false

## The claim of the ID token that lists roles, such as groups
# berth.openid.rolesClaim=

## Seconds that the provider gets for each answer
# berth.openid.timeout=10
