<?xml version="1.0"?>
<Configure id="Stop" class="StopAfterStart"/>
