[description]
Settings that the sessions of all contexts share. Sessions are kept in memory unless a session-store module is enabled.

[tags]
session

[depend]
server

[xml]
etc/sessions/id-manager.xml

[ini-template]
## This node's name, which ends each session cookie for sticky load balancers
# jetty.sessionIdManager.workerName=node0

## Seconds between searches for expired sessions
# jetty.sessionScavengeInterval.seconds=600

## Sessions that one context may hold in memory; -1 is no limit
# berth.session.maxSessions=200000
