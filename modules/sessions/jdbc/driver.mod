[description]
Reaches the session database by its URL.

[tags]
session

[depend]
server

[xml]
etc/sessions/jdbc/driver.xml
