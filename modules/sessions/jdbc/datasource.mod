[description]
Stands for a JNDI data source, which Berth refuses with advice.

[tags]
session

[depend]
server

[xml]
etc/sessions/jdbc/datasource.xml
