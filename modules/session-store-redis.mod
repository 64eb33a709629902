[description]
Keeps sessions in Redis, so that several machines can share them.

[tags]
session

[provides]
session-store

[depend]
sessions

[xml]
etc/sessions/redis/session-store.xml

[ini-template]
## redis://user:password@host:port/database, or rediss:// for TLS
# berth.session.redis.url=redis://127.0.0.1:6379

## The password, if it is not in the URL
# berth.session.redis.password=

## PEM file of the authorities to trust for rediss://
# berth.session.redis.caPath=

## What each key starts with
# berth.session.redis.keyPrefix=berth:session:

## Milliseconds that Redis gets to answer
# berth.session.redis.timeout=2000

## Seconds after which an expired session that no running context has ended is dropped
# jetty.session.gracePeriod.seconds=3600
