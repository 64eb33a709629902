[description]
Another name for requestlog.

[tags]
logging

[depends]
requestlog
