[description]
Keeps the id of the server process in a file while it runs.

[tags]
start

[before]
server
setuid

[xml]
etc/jetty-pid.xml

[ini-template]
## Where the process id is written
# jetty.pid=jetty.pid
