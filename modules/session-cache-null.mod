[description]
No cache in front of the session store, which is how Berth always works.

[tags]
session

[provides]
session-cache

[depend]
sessions

[xml]
etc/sessions/session-cache-null.xml
