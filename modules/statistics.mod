[description]
Counts requests, responses, bytes and times.

[tags]
handler

[depends]
server

[xml]
etc/jetty-statistics.xml
