[description]
Another name for debuglog.

[tags]
logging

[depends]
debuglog
