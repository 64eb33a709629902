[description]
Keeps each session in a file, so that sessions survive a restart or a crash.

[tags]
session

[provides]
session-store

[depend]
sessions

[xml]
etc/sessions/file/session-store.xml

[ini-template]
## The directory of the session files
# jetty.session.file.storeDir=sessions

## Delete a session file that cannot be understood
# jetty.session.file.deleteUnrestorableFiles=false

## Seconds after which an expired session that no running context has ended is dropped
# jetty.session.gracePeriod.seconds=3600
