[description]
The older white and black lists of addresses and paths; inetaccess does more.

[tags]
handler
security

[depends]
server

[before]
rewrite

[xml]
etc/jetty-ipaccess.xml

[ini-template]
## Requests to admit, each as address|path; empty for all
# berth.ipaccess.white=127.0.0.1

## Requests to refuse
# berth.ipaccess.black=

## A path that no white entry names is open to anyone
# berth.ipaccess.whiteListByPath=false
