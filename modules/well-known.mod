[description]
Serves a directory at /.well-known.

[tags]
handler

[depends]
server

[files]
.well-known/

[xml]
etc/well-known.xml

[ini-template]
## The directory
# jetty.wellknown.dir=.well-known

## List the files of a directory
# jetty.wellknown.listDirectories=false
