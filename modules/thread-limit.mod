[description]
Another name for threadlimit.

[tags]
handler

[depends]
threadlimit
