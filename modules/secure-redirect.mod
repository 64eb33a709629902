[description]
Redirects requests that are not secure to the same URL on jetty.httpConfig.securePort.

[tags]
handler
ssl

[depends]
server

[xml]
etc/jetty-secure-redirect.xml

[ini-template]
## Status of the redirect
# jetty.secureredirect.code=302
