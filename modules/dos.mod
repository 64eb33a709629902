[description]
Bounds the rate of requests from each client.

[tags]
handler
security

[depends]
server

[after]
qos
threadlimit

[xml]
etc/jetty-dos.xml

[ini-template]
## The rate that one client may keep up
# jetty.dos.leakingBucketTracker.maxRequestsPerSecond=100

## Requests in a burst; -1 is the same as the rate
# jetty.dos.leakingBucketTracker.bucketSize=-1

## Milliseconds before a refusal is sent
# jetty.dos.rejectHandler.delayed.delayMs=1000

## Refusals that may wait; further ones are sent at once
# jetty.dos.rejectHandler.delayed.maxDelayQueue=1000

## The status of a refusal; 0 breaks the connection off
# jetty.dos.rejectStatus=429

## What a client is; also ID_FROM_REMOTE_ADDRESS_PORT, ID_FROM_REMOTE_PORT or ID_FROM_CONNECTION
# jetty.dos.id.type=ID_FROM_REMOTE_ADDRESS

## Clients that are tracked at once
# jetty.dos.maxTrackers=100000

## Refuse further clients, and do not let them pass uncounted
# jetty.dos.rejectUntracked=false

## Paths that it applies to; empty for all
# jetty.dos.include.path=

## Paths that it leaves alone
# jetty.dos.exclude.path=

## Clients that it applies to; empty for all
# jetty.dos.include.inet=

## Clients that it leaves alone
# jetty.dos.exclude.inet=

## Methods that it applies to; empty for all
# jetty.dos.include.method=

## Methods that it leaves alone
# jetty.dos.exclude.method=
