<?xml version="1.0"?>
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="addBean">
    <Arg>
      <New class="ServletDefaults">
        <Set name="lifeCycleTimeout" property="berth.servlet.lifeCycleTimeout"/>
        <Set name="asyncTimeout" property="berth.servlet.asyncTimeout"/>
        <Set name="maxDispatchDepth" property="berth.servlet.maxDispatchDepth"/>
        <Set name="maxParts" property="berth.servlet.maxParts"/>
        <Set name="maxMultipartSize" property="berth.servlet.maxMultipartSize"/>
        <Set name="decodeAmbiguousURIs" property="berth.servlet.decodeAmbiguousURIs"/>
      </New>
    </Arg>
  </Call>
</Configure>
