[description]
Opens a port of its own with /live, /ready, /metrics and a status page, and lets "berth status", "berth redeploy",
"berth stop" and "berth start" reach the running server.

[tags]
server

[depends]
server

[before]
deploy

[xml]
etc/berth-admin.xml

[ini-template]
## Address to listen on. Off loopback, all but the probes needs the token
# berth.admin.host=127.0.0.1

## Port to listen on
# berth.admin.port=9090

## Holds the token, and is made if it is missing
# berth.admin.tokenFile=work/admin.token
