[description]
Stops the server as soon as it has started, so that the exit code says whether it can.

[tags]
start

[depends]
server

[xml]
etc/jetty-stop.xml
