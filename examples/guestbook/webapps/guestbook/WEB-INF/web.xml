<web-app xmlns="https://jakarta.ee/xml/ns/jakartaee" version="6.0">
  <display-name>Guest book</display-name>

  <env-entry>
    <env-entry-name>maxMessageLength</env-entry-name>
    <env-entry-type>java.lang.Integer</env-entry-type>
    <env-entry-value>200</env-entry-value>
  </env-entry>

  <session-config>
    <cookie-config>
      <http-only>true</http-only>
      <attribute>
        <attribute-name>SameSite</attribute-name>
        <attribute-value>Lax</attribute-value>
      </attribute>
    </cookie-config>
    <tracking-mode>COOKIE</tracking-mode>
  </session-config>

  <error-page>
    <location>/error</location>
  </error-page>
</web-app>
