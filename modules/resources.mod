[description]
Puts resources/ on the class path. A jetty-logging.properties file there sets log levels.

[tags]
classpath

[lib]
resources/

[files]
resources/
