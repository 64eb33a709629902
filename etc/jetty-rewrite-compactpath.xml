<?xml version="1.0"?>
<!-- Merges runs of slashes in the path, before any other rule sees it. -->
<Configure id="Rewrite" class="org.eclipse.jetty.rewrite.handler.RuleContainer">
  <Call name="prependRule">
    <Arg><New class="org.eclipse.jetty.rewrite.handler.CompactPathRule"/></Arg>
  </Call>
</Configure>
