<?xml version="1.0"?>
<!-- Serves a directory at /.well-known. -->
<Configure id="Contexts" class="org.eclipse.jetty.server.handler.ContextHandlerCollection">
  <Call name="addHandler">
    <Arg>
      <New class="org.eclipse.jetty.server.handler.ContextHandler">
        <Set name="contextPath">/.well-known</Set>
        <Set name="baseResource"><Property name="jetty.wellknown.dir" default=".well-known"/></Set>
        <Set name="handler">
          <New class="org.eclipse.jetty.server.handler.ResourceHandler">
            <Set name="dirAllowed" property="jetty.wellknown.listDirectories"/>
          </New>
        </Set>
      </New>
    </Arg>
  </Call>
</Configure>
