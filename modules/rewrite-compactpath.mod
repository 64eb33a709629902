[description]
Merges runs of slashes in the path. They arrive only if jetty.httpConfig.uriCompliance allows empty segments.

[tags]
handler

[depends]
rewrite

[xml]
etc/jetty-rewrite-compactpath.xml
