[description]
Another name for connectionlimit.

[tags]
connector

[depends]
connectionlimit
