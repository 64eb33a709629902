[description]
Finds servlets, filters and listeners by their decorators, and runs ServletContainerInitializers.

[tags]
servlet

[depends]
webapp

[xml]
etc/jetty-annotations.xml
