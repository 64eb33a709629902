[description]
For bases that name it: ProxyHandler.Reverse and ProxyServlet.Transparent need no module. Berth is never a forward proxy.

[tags]
handler

[depends]
server
