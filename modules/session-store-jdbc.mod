[description]
Keeps sessions in PostgreSQL, so that several machines can share them.

[tags]
session

[provides]
session-store

[depend]
sessions
sessions/jdbc/${db-connection-type}

[xml]
etc/sessions/jdbc/session-store.xml

[ini]
db-connection-type?=driver

[ini-template]
## The database: jdbc:postgresql://host:5432/database?user=name
# jetty.session.jdbc.driverUrl=

## The user, if it is not in the URL
# berth.session.jdbc.username=

## The password, if it is not in the URL
# berth.session.jdbc.password=

## Connections that one process keeps
# berth.session.jdbc.maxConnections=10

## Milliseconds that the database gets to connect, and to answer
# berth.session.jdbc.timeout=5000

## The table, which is created when missing
# jetty.session.jdbc.schema.table=berth_sessions

## The schema of the table
# jetty.session.jdbc.schema.schemaName=

## Seconds after which an expired session that no running context has ended is dropped
# jetty.session.gracePeriod.seconds=3600
