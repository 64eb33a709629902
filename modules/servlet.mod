[description]
Sets the limits and defaults of servlet contexts.

[tags]
servlet

[depends]
server

[xml]
etc/berth-servlet.xml

[ini-template]
## Milliseconds for each init, destroy and context listener
# berth.servlet.lifeCycleTimeout=60000

## Milliseconds that startAsync waits, unless the servlet says; 0 is for ever
# berth.servlet.asyncTimeout=30000

## Forwards and includes inside one another
# berth.servlet.maxDispatchDepth=100

## Parts in a multipart form
# berth.servlet.maxParts=1000

## Bytes in a multipart form, where the servlet sets no limit
# berth.servlet.maxMultipartSize=1073741824

## Let getServletPath and getPathInfo decode a path with %2F, %25 or the like
# berth.servlet.decodeAmbiguousURIs=false
