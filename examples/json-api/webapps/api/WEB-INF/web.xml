<?xml version="1.0" encoding="UTF-8"?>
<web-app xmlns="https://jakarta.ee/xml/ns/jakartaee" version="6.0">
  <!-- First, and answering preflights itself, because a browser sends those without the token. -->
  <filter>
    <filter-name>cors</filter-name>
    <filter-class>org.eclipse.jetty.servlets.CrossOriginFilter</filter-class>
    <init-param><param-name>allowedOrigins</param-name><param-value>http://127.0.0.1:*</param-value></init-param>
    <init-param><param-name>allowedHeaders</param-name><param-value>Authorization,Content-Type</param-value></init-param>
    <init-param><param-name>allowCredentials</param-name><param-value>false</param-value></init-param>
    <init-param><param-name>chainPreflight</param-name><param-value>false</param-value></init-param>
  </filter>
  <filter-mapping><filter-name>cors</filter-name><url-pattern>/*</url-pattern></filter-mapping>

  <filter><filter-name>token</filter-name><filter-class>api.TokenFilter</filter-class></filter>
  <filter-mapping><filter-name>token</filter-name><url-pattern>/*</url-pattern></filter-mapping>

  <servlet><servlet-name>notes</servlet-name><servlet-class>api.Notes</servlet-class></servlet>
  <servlet-mapping><servlet-name>notes</servlet-name><url-pattern>/notes</url-pattern></servlet-mapping>
</web-app>
