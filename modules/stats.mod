[description]
Another name for statistics.

[tags]
handler

[depends]
statistics
