// The classes of Jetty and the JDK that Berth has no twin for. Each is inert, or is refused with the reason.
// The tables come first, so a package here may well hold a class that works.

interface Coverage {
  /** Below `org.eclipse.jetty` or `org.mortbay`, or else in full. Each covers its subpackages. */
  readonly packages?: readonly string[];
  /** Without their packages. Each covers its nested classes, and comes before any package. */
  readonly classes?: readonly string[];
}

/** `inert` says what the classes are. `refused` says why, and what to do. One that guards access is never inert. */
export type Verdict = Coverage & { readonly inert?: string; readonly refused?: string };

const words = (text: string): string[] => text.trim().split(/\s+/);

const INERT: readonly Verdict[] = [
  {
    inert: 'Thread pools and schedulers',
    packages: words('util.thread thread'),
    classes: words(`
      QueuedThreadPool BoundedThreadPool ExecutorThreadPool VirtualThreadPool ScheduledExecutorScheduler TimerScheduler
      VirtualThreads Thread Executors ThreadPoolExecutor ArrayBlockingQueue LinkedBlockingQueue SynchronousQueue
      BlockingArrayQueue`),
  },
  {
    inert: 'Buffer pools, and the tuning of sockets and flow control',
    packages: words('util.compression'),
    classes: words(`
      ByteBufferPool ArrayByteBufferPool ArrayRetainableByteBufferPool LogarithmicArrayByteBufferPool
      MappedByteBufferPool NullByteBufferPool LeakTrackingByteBufferPool SocketCustomizationListener
      BufferingFlowControlStrategy SimpleFlowControlStrategy`),
  },
  {
    inert: 'JMX and the watching of a JVM',
    packages: words('jmx server.jmx management monitor javax.management java.lang.management java.rmi'),
    classes: words(
      'MBeanContainer ConnectorStatistics ConnectionStatistics ServerConnectionStatistics IncludeExcludeConnectionStatistics',
    ),
  },
  {
    inert: 'Logging frameworks and tracing',
    packages: words('util.log log logging java.util.logging org.slf4j'),
    classes: words('DebugListener DebugBinding DebugListenerBinding HomeBaseWarning DeprecationWarning'),
  },
  {
    inert: 'Guards against leaks of Java class loaders',
    packages: words('util.preventers'),
    classes: words('ELContextCleaner IntrospectorCleaner MultiPartCleanerListener'),
  },
  {
    inert: 'JSP, CDI, JNDI, and the scanning of bytecode',
    packages: words(
      'jsp apache.jsp cdi jndi naming util.jndi plus.jndi plus.naming plus.annotation annotations quickstart',
    ),
    classes: words('DecoratingListener DecoratedObjectFactory ManagedAttributeListener ClassMatcher'),
  },
];

const REFUSED: readonly Verdict[] = [
  {
    refused: 'it guards access with Java code; use HashLoginService or OpenIdLoginService, or write a login service',
    packages: words(`
      jaas plus.jaas security.jaas security.jaspi security.siwe plus.security policy javax.security`),
    classes: words(`
      SpnegoLoginService SPNEGOLoginService ConfigurableSpnegoLoginService SpnegoAuthenticator SPNEGOAuthenticator
      ConfigurableSpnegoAuthenticator JDBCLoginService JDBCUserRealm HashCrossContextPsuedoSession`),
  },
  {
    refused:
      'TLS is done by Node, not by Java providers; give SslContextFactory a keystore, and a crlPath for revocation',
    packages: words('java.security javax.net.ssl alpn.conscrypt alpn.java alpn.openjdk8 keystore'),
    classes: words(
      'CertificateValidator SniX509ExtendedKeyManager AliasedX509ExtendedKeyManager AliasedX509KeyManager',
    ),
  },
  { refused: 'Node has no QUIC; use the http2 module', packages: words('http3 quic') },
  {
    refused: 'Berth does not speak this protocol; use the http or http2 module, behind a proxy if need be',
    packages: words('ajp fcgi spdy npn http.spi'),
    classes: words('RawHTTP2ServerConnectionFactory'),
  },
  {
    refused: 'Berth listens on TCP; use a ServerConnector with the host 127.0.0.1, or socket activation',
    packages: words('unixsocket unixdomain'),
    classes: words('LocalConnector MemoryConnector NestedConnector'),
  },
  {
    refused: 'Berth has no client for this store; use session-store-redis, session-store-jdbc or session-store-file',
    packages: words('gcloud hazelcast memcached nosql session.infinispan'),
    classes: words('CachingSessionDataStore CachingSessionDataStoreFactory'),
  },
  {
    refused: "it is Jetty's client for Java code; JavaScript has fetch, and ProxyServlet has settings of its own",
    packages: words('client http2.client alpn.client websocket.client'),
    classes: words('ClientConnector'),
  },
  {
    refused: 'Berth starts from start.ini and XML files, and deploys from contexts/ and webapps/',
    packages: words('osgi ant maven runner spring start overlays'),
  },
  {
    refused: 'put the common settings in a defaults descriptor, or in each context descriptor',
    classes: words('GlobalWebappConfigBinding'),
  },
  {
    refused: 'Berth has one way to deploy, without a graph of steps; remove the binding',
    packages: words('deploy.bindings deploy.graph'),
    classes: words('AppLifeCycle'),
  },
  {
    refused: 'it sheds load by watching threads and the Java heap; use ConnectionLimit',
    classes: words('LowResourceMonitor'),
  },
  {
    refused: 'it traces Jetty from within; remove it, and set berth.log.level=debug or use the requestlog module',
    classes: words('DebugHandler StateTrackingHandler'),
  },
  {
    refused: 'it spares Java threads from waiting, which Node never does; remove it and keep the handler inside it',
    classes: words('AsyncDelayHandler DelayedHandler EagerFormHandler EagerContentHandler'),
  },
  {
    refused: 'Berth is no forward proxy, and opens no tunnels for CONNECT; remove it',
    classes: words('ConnectHandler'),
  },
  {
    refused: 'it runs whatever a URL names; map each servlet in web.xml, or host the program as a Node application',
    classes: words('Invoker CGI'),
  },
  {
    refused: 'browsers have dropped HTTP/2 push; remove it',
    classes: words('PushCacheFilter PushSessionCacheFilter'),
  },
  {
    refused: 'Jetty has dropped it too; write a servlet or filter for the same job',
    packages: words('continuation'),
    classes: words('ConcatServlet DataRateLimitedServlet PutFilter UserAgentFilter WelcomeFilter MultiPartFilter'),
  },
  {
    refused: 'a resource must be a local file or directory; unpack or copy it, and give its path',
    classes: words(
      'JarResource JarFileResource URLResource URLResourceFactory MountedPathResourceFactory MemoryResource',
    ),
  },
];

/** Packages in which no class is meant for configuration, bar those in the tables. A near miss of one of those is a typo. */
export const INNER_WORKINGS: Verdict = {
  refused: "it belongs to Jetty's inner workings, which Berth does not share; remove what uses it",
  packages: words(`
    io http http2 util xml websocket server.internal server.resource server.handler.gzip security.internal
    nested.resource servlet.util deploy.util`),
};

export const VERDICTS: readonly Verdict[] = [...INERT, ...REFUSED, INNER_WORKINGS];

/** The verdict on the class `shortName` of `packageName`. */
export function verdictOn(packageName: string, shortName: string): Verdict | undefined {
  const [outerName] = shortName.split('.');
  return (
    VERDICTS.find(({ classes }) => classes?.includes(outerName!)) ??
    VERDICTS.find(({ packages }) => packages?.some((each) => `${packageName}.`.startsWith(`${each}.`)))
  );
}
