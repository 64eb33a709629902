[description]
Constraints and logins. They load when a descriptor uses them, so this module only has to exist.

[tags]
security

[depends]
server
