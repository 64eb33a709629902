[description]
Rewrites, redirects and adds headers, by the rules in etc/jetty-rewrite-rules.xml.

[tags]
handler

[depends]
server

[provides]
rewrite|default

[files]
basehome:etc/jetty-rewrite-rules.xml|etc/jetty-rewrite-rules.xml

[xml]
etc/jetty-rewrite.xml
etc/jetty-rewrite-rules.xml

[ini-template]
## Request attribute for the path as it arrived
# jetty.rewrite.originalPathAttribute=jetty.rewrite.originalRequestPath

## Show applications the new URI; if not, it only routes the request
# jetty.rewrite.rewriteRequestURI=true
