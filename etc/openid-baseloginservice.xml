<?xml version="1.0"?>
<!-- Jetty 9.4's name for jetty-openid-baseloginservice.xml, so that a base's copy under either name counts. -->
<Configure/>
