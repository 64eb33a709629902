<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="addBean">
    <Arg><New class="org.eclipse.jetty.annotations.AnnotationConfiguration"/></Arg>
  </Call>
</Configure>
