[description]
Runs web applications: directories and archives with a WEB-INF/web.xml.

[tags]
servlet

[depends]
servlet
