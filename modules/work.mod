[description]
Creates work/ in the base, where applications are unpacked.

[tags]
server

[files]
work/
