<web-app version="3.1">
  <filter><filter-name>stamp</filter-name><filter-class>bench.Stamp</filter-class></filter>
  <filter-mapping><filter-name>stamp</filter-name><url-pattern>/hello</url-pattern></filter-mapping>

  <servlet><servlet-name>hello</servlet-name><servlet-class>bench.Hello</servlet-class></servlet>
  <servlet-mapping><servlet-name>hello</servlet-name><url-pattern>/hello</url-pattern></servlet-mapping>

  <servlet><servlet-name>visits</servlet-name><servlet-class>bench.Visits</servlet-class></servlet>
  <servlet-mapping><servlet-name>visits</servlet-name><url-pattern>/visits</url-pattern></servlet-mapping>
</web-app>
