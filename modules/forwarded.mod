[description]
Another name for http-forwarded.

[tags]
connector

[depends]
http-forwarded
