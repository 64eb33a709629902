<?xml version="1.0"?>
<!-- Compresses responses with Brotli or gzip, and can inflate request bodies. -->
<Configure id="Server" class="org.eclipse.jetty.server.Server">
  <Call name="insertHandler">
    <Arg>
      <New id="GzipHandler" class="org.eclipse.jetty.server.handler.gzip.GzipHandler">
        <Set name="encodings" property="berth.gzip.encodings"/>
        <Set name="minGzipSize" property="jetty.gzip.minGzipSize,gzip.minGzipSize"/>
        <Set name="compressionLevel" property="jetty.gzip.deflaterPool.compressionLevel,jetty.gzip.compressionLevel,gzip.compressionLevel"/>
        <Set name="brotliQuality" property="berth.gzip.brotliQuality"/>
        <Set name="syncFlush" property="jetty.gzip.syncFlush"/>
        <Set name="includedMethods" property="jetty.gzip.includedMethodList"/>
        <Set name="excludedMethods" property="jetty.gzip.excludedMethodList"/>
        <Set name="includedMimeTypes" property="jetty.gzip.includedMimeTypeList"/>
        <Set name="excludedMimeTypes" property="jetty.gzip.excludedMimeTypeList"/>
        <Set name="includedPaths" property="jetty.gzip.includedPathList"/>
        <Set name="excludedPaths" property="jetty.gzip.excludedPathList"/>
        <Set name="excludedAgentPatterns" property="jetty.gzip.excludedUserAgent,gzip.excludedUserAgent"/>
        <Set name="inflateBufferSize" property="jetty.gzip.inflateBufferSize"/>
        <Set name="maxInflatedSize" property="berth.gzip.maxInflatedSize"/>

        <!-- Inert, and set so that they are reported. -->
        <Set name="checkGzExists" property="jetty.gzip.checkGzExists,gzip.checkGzExists"/>
        <Set name="deflaterPoolCapacity" property="jetty.gzip.deflaterPool.capacity,jetty.gzip.deflaterPoolCapacity"/>
        <Set name="inflaterPoolCapacity" property="jetty.gzip.inflaterPool.capacity,jetty.gzip.inflaterPoolCapacity"/>
        <Set name="noWrap" property="jetty.gzip.deflaterPool.noWrap"/>
        <Set name="noWrap" property="jetty.gzip.inflaterPool.noWrap"/>
      </New>
    </Arg>
  </Call>
</Configure>
