// Jetty's modules that have no file in Berth. A file of the same name, in the base for one, wins over these tables.

/** Other names for modules that Berth has. */
export const MODULE_ALIASES: ReadonlyMap<string, string> = new Map([
  ['websocket-jakarta', 'websocket'],
  ['websocket-javax', 'websocket'],
  ['websocket-jetty', 'websocket'],
  ['webapps', 'deploy'],
  ['deployment-scanner', 'deploy'],
  ['deployer-standard', 'deploy'],
]);

/** Jetty 12 has a module once for each of its environments. Berth has one environment. */
export const ENVIRONMENT_PREFIX = /^(?:ee(?:8|9|10|11)?|core|static)-/;

const words = (text: string): string[] => text.trim().split(/\s+/);

/** Modules that only make sense on a JVM, each under the reason. They are accepted and do nothing. */
export const INERT_MODULES: Readonly<Record<string, readonly string[]>> = {
  'Node has no thread or buffer pools.': words(`
    bytebufferpool bytebufferpool-logarithmic bytebufferpool-quadratic delay-until-content eager-content scheduler
    threadpool-all-virtual threadpool-virtual threadpool-virtual-preview`),
  'JSP does not run.': words('apache-jsp apache-jstl glassfish-jstl jsp jsp-impl jstl quickstart'),
  'There are no Java EE services.': words(`
    cdi cdi2 cdi-decorate cdi-spi continuation decorate jdbc jndi jta mail plus transactions`),
  'There is no JVM to watch or tune.': words(`
    disable-urlcache
    flight-recorder hawtio jamon jminix jmx jmx-remote jmx-remote-auth jmx-remote-ssl jolokia monitor state-tracking`),
  'Berth has one log; berth.log.level sets its level.': words(`
    logging logging/slf4j logging-jcl logging-jcl-capture logging-jetty logging-jul logging-jul-capture logging-log4j
    logging-log4j1 logging-log4j1-capture logging-log4j2 logging-logback logging-noop logging-slf4j jcl-slf4j jul-impl
    jul-slf4j log4j-impl log4j2-api log4j2-impl log4j2-slf4j logback-impl slf4j-api slf4j-jul slf4j-log4j slf4j-log4j2
    slf4j-logback slf4j-simple-impl`),
  'It only puts Java libraries on the class path.': words(`
    alpn-impl alpn-java client conscrypt gcloud http2-client http2-client-transport jna websocket-jetty-client
    websocket-jetty-client-webapp`),
  'With no keystore, the ssl module makes a self-signed certificate by itself.': words('test-keystore'),
  'It works around Internet Explorer 6, which cannot connect over TLS 1.2.': words('msie'),
  'It only prints advice about Jetty.': words('home-base-warning'),
};

/** Modules that Berth can neither honour nor safely skip, each under the reason and what to do. */
export const REFUSED_MODULES: Readonly<Record<string, readonly string[]>> = {
  'it guards access with Java code; use a login service of the "security" module, or "openid"': words(`
    jaas jaspi jaspi-default-auth-config-factory policy siwe ethereum`),
  'Node has no QUIC; use "http2"': words('http3 quiche quic quic-server'),
  'Berth does not speak this protocol; use "http" or "http2", behind a proxy if need be': words(`
    ajp fcgi fcgi-proxy npn spdy`),
  'Berth has no client for this store; use "session-store-redis", "session-store-jdbc" or "session-store-file"': words(`
    gcloud-datastore infinispan-embedded infinispan-embedded-query infinispan-remote infinispan-remote-query nosql
    session-store-cache session-store-gcloud session-store-hazelcast-embedded session-store-hazelcast-remote
    session-store-infinispan-embedded session-store-infinispan-remote session-store-mongo`),
  'Berth listens on TCP; use "http" with jetty.http.host=127.0.0.1, or socket activation': words(`
    unixdomain-http unixsocket unixsocket-forwarded unixsocket-http unixsocket-http2c unixsocket-prefix
    unixsocket-proxy-protocol unixsocket-secure unixsocket-suffix`),
  'Spring XML is not read; write the file as Configure XML': words('spring'),
  'it logs requests with Java code; use "requestlog"': words('logback-access'),
  'overlays are not read; deploy each application whole': words('overlay'),
  'put the common settings in a defaults descriptor, or in each context descriptor': words('global-webapp-common'),
};

/** The key under which `table` lists `name`. */
export function reasonIn(table: Readonly<Record<string, readonly string[]>>, name: string): string | undefined {
  return Object.keys(table).find((reason) => table[reason]!.includes(name));
}
