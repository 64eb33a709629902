[description]
Closes idle connections early while there are too many, or the heap is too large.

[tags]
connector

[depends]
server

[xml]
etc/jetty-lowresources.xml

[ini-template]
## Milliseconds between checks
# jetty.lowresources.period=1000

## Open connections above which resources are low; 0 is no limit
# jetty.lowresources.maxConnections=0

## Bytes of heap in use above which resources are low; 0 is no limit
# jetty.lowresources.maxMemory=0

## Idle timeout in milliseconds while they are
# jetty.lowresources.idleTimeout=1000

## Go on taking new connections while they are
# jetty.lowresources.accepting=true
