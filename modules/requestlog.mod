[description]
Logs each request, to a file for each day.

[tags]
logging

[depends]
server

[files]
logs/

[ini]
jetty.requestlog.dir?=logs

[xml]
etc/jetty-requestlog.xml

[ini-template]
## The directory of the files
# jetty.requestlog.dir=logs

## The file; yyyy_mm_dd stands for the date
# jetty.requestlog.filePath=${jetty.requestlog.dir}/yyyy_mm_dd.request.log

## How that date is written
# jetty.requestlog.filenameDateFormat=yyyy_MM_dd

## Days after which a file is deleted; 0 keeps all
# jetty.requestlog.retainDays=90

## At a start, add to the day's file; if not, that gets the time added to its name
# jetty.requestlog.append=false

## The zone of midnight, and of the times in NCSA's format
# jetty.requestlog.timezone=GMT

## Jetty's % codes; unset for NCSA's format, which the next three shape
# jetty.requestlog.formatString=%{client}a - %u %t "%r" %s %O "%{Referer}i" "%{User-Agent}i"

## Add Referer and User-Agent
# jetty.requestlog.extended=true

## Add the cookies
# jetty.requestlog.cookies=false

## Add the milliseconds taken
# jetty.requestlog.loglatency=false

## Paths that are not logged, such as a health check
# berth.requestlog.ignorePaths=
