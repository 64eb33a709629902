[description]
Jetty's filters for web.xml, such as CrossOriginFilter. Berth loads each when it is named, with or without this module.

[tags]
servlet

[depends]
server
