[description]
Logs each request as it arrives and as it ends, to logs/yyyy_mm_dd.debug.log.

[tags]
logging

[depends]
server

[files]
logs/

[xml]
etc/jetty-debuglog.xml

[ini-template]
## The directory of the files
# jetty.debuglog.dir=logs

## Days after which a file is deleted; 0 keeps all
# jetty.debuglog.retainDays=90

## At a start, add to the day's file
# jetty.debuglog.append=true

## The zone of midnight
# jetty.debuglog.timezone=GMT

## Log the headers too, without the values of those that hold credentials
# jetty.debug.showHeaders=true
