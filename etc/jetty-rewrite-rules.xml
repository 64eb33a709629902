<?xml version="1.0"?>
<!-- Your rules, in the order in which they run. docs/rewriting.md lists them all. -->
<Configure id="Rewrite" class="org.eclipse.jetty.rewrite.handler.RuleContainer">
  <!--
  <Call name="addRule">
    <Arg>
      <New class="org.eclipse.jetty.rewrite.handler.RedirectRegexRule">
        <Set name="regex">/old/(.*)</Set>
        <Set name="location">/new/$1</Set>
        <Set name="statusCode">301</Set>
      </New>
    </Arg>
  </Call>
  -->
</Configure>
