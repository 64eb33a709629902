[description]
Binds the ports as root, and then runs as another user.

[tags]
start

[depends]
server

[xml]
etc/jetty-setuid.xml

[ini-template]
## The user to become, by name or number
# jetty.setuid.userName=jetty

## The group to become, by name or number
# jetty.setuid.groupName=jetty

## The mask for the modes of new files
# jetty.setuid.umask=002

## Take none of the user's other groups
# jetty.setuid.clearSupplementalGroups=false

## Stay root until the server has started, applications included
# jetty.setuid.startServerAsPrivileged=false
