[description]
Another name for gzip.

[tags]
handler

[depends]
gzip
