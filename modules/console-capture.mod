[description]
Sends the log, and what applications print, to a file for each day.

[tags]
logging

[before]
server
pid
setuid

[xml]
etc/console-capture.xml

[files]
logs/

[ini-template]
## The directory of the files, which are named jetty.yyyy_mm_dd.1.log
# jetty.console-capture.dir=logs

## How many earlier files are kept; 0 keeps all
# jetty.console-capture.retainDays=90
