[description]
Gives options for Node an ini file to live in. With any of them, the server runs as a child of the launcher.

[tags]
start

[ini-template]
## The size of the heap. -Xmx2g means the same.
# --max-old-space-size=2048
