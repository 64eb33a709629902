[description]
Serves from several processes, one for each core. A dead one is replaced, and SIGHUP replaces all of them, one by one,
with the configuration as it is then.

[tags]
start

[depends]
server

[xml]
etc/berth-workers.xml

[ini-template]
## Processes that serve requests; 0 is one for each core
# berth.workers.count=0

## Milliseconds that a replacement gets to start
# berth.workers.startTimeout=120000

## Milliseconds that a replaced worker gets to finish its requests
# berth.workers.drainTimeout=30000

## Milliseconds that a worker may be unresponsive before it is killed; 0 is no limit
# berth.workers.hangTimeout=60000
