<?xml version="1.0"?>
<!-- A base's copy of this file may make a login service with the id BaseLoginService, to give OpenID users their roles. -->
<Configure/>
