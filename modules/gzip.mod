[description]
Compresses responses with Brotli or gzip, and can inflate request bodies.

[tags]
handler

[depends]
server

[xml]
etc/jetty-gzip.xml

[ini-template]
## What to offer; the first wins a tie
# berth.gzip.encodings=gzip,br

## Bytes below which a body is sent as it is
# jetty.gzip.minGzipSize=32

## From 0 to 9 for gzip; -1 is zlib's default
# jetty.gzip.deflaterPool.compressionLevel=-1

## From 0 to 11
# berth.gzip.brotliQuality=4

## Send each write at once, and not only on a flush
# jetty.gzip.syncFlush=false

## Methods whose responses are compressed
# jetty.gzip.includedMethodList=GET,POST

## Methods whose responses are not
# jetty.gzip.excludedMethodList=

## Types to compress; empty for all
# jetty.gzip.includedMimeTypeList=

## Types not to compress; unset for images, audio, video, archives and event streams
# jetty.gzip.excludedMimeTypeList=

## Paths to compress; empty for all
# jetty.gzip.includedPathList=

## Paths not to compress; unset for the suffixes of archives
# jetty.gzip.excludedPathList=

## User agents not to compress for, as regular expressions
# jetty.gzip.excludedUserAgent=

## Above 0, gzipped request bodies are inflated
# jetty.gzip.inflateBufferSize=0

## Bytes that a request body may inflate to; -1 is no limit
# berth.gzip.maxInflatedSize=16777216
