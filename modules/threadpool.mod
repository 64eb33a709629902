[description]
Defines the id threadPool, for files that refer to it. Node has no thread pool, so its settings are inert.

[tags]
internal

[xml]
etc/jetty-threadpool.xml
