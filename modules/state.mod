[description]
Writes STARTING, STARTED, STOPPING, STOPPED or FAILED to a file, which each start begins afresh.

[tags]
start

[depends]
server

[before]
setuid

[xml]
etc/jetty-state.xml

[ini-template]
## Where the states are written
# jetty.state=jetty.state
