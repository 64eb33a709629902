[description]
Like rewrite, but the rules run before any handler, for the connectors that use httpConfig.

[tags]
handler

[depends]
server

[provides]
rewrite

[before]
ssl

[after]
http-forwarded

[files]
basehome:etc/jetty-rewrite-rules.xml|etc/jetty-rewrite-rules.xml

[xml]
etc/jetty-rewrite-customizer.xml
etc/jetty-rewrite-rules.xml

[ini-template]
## Request attribute for the path as it arrived
# jetty.rewrite.originalPathAttribute=jetty.rewrite.originalRequestPath

## Show applications the new URI; if not, it only routes the request
# jetty.rewrite.rewriteRequestURI=true
