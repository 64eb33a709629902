[description]
Reloads certificates, the trust store and revocation lists when their files change.

[tags]
connector
ssl

[depends]
ssl

[xml]
etc/jetty-ssl-context-reload.xml

[ini-template]
## Seconds between looks at the files
# jetty.sslContext.reload.scanInterval=1
