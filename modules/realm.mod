[description]
A realm for all applications, with its users in etc/realm.properties.

[tags]
security

[depends]
security

[xml]
etc/jetty-realm.xml

[files]
basehome:modules/realm/realm.properties|etc/realm.properties

[ini]
berth.realm.config?=etc/realm.properties
berth.realm.reloadInterval?=1

[ini-template]
## What <realm-name> calls the realm, and what browsers show
# berth.realm.name=Staff

## The file of users, with lines of name: password,role,role
# berth.realm.config=etc/realm.properties

## Seconds between looks at that file; 0 reads it at the start only
# berth.realm.reloadInterval=1
