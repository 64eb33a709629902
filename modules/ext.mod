[description]
Puts lib/ext on the class path, so that XML can name your own classes.

[tags]
classpath

[lib]
lib/ext/

[files]
lib/ext/
