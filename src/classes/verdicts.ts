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
    classes: words('MultiPartCleanerListener'),
  },
  {
    inert: 'JSP, CDI, JNDI, and the scanning of bytecode',
    packages: words(
      'jsp apache.jsp cdi jndi naming util.jndi plus.jndi plus.naming plus.annotation annotations quickstart',
    ),
    classes: words('DecoratingListener DecoratedObjectFactory ManagedAttributeListener'),
  },
  {
    inert: 'What lenient compliance modes allow',
    classes: words('HttpCompliance.Violation CookieCompliance.Violation MultiPartCompliance.Violation'),
  },
  { inert: "TLS for Jetty's own client; Berth verifies every certificate", classes: words('SslContextFactory.Client') },
  { inert: 'The halting of a JVM', classes: words('HaltLifeCycleListener') },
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
    classes: words('LocalConnector MemoryConnector NestedConnector InheritedChannelConnector'),
  },
  {
    refused: 'Berth has no client for this store; use session-store-redis, session-store-jdbc or session-store-file',
    packages: words('gcloud hazelcast memcached nosql session.infinispan'),
    classes: words('CachingSessionDataStore CachingSessionDataStoreFactory'),
  },
  {
    refused: 'enable the module session-store-jdbc, set jetty.session.jdbc.driverUrl, and remove this',
    classes: words('JDBCSessionIdManager JDBCSessionManager'),
  },
  {
    refused: 'there is no bytecode to scan, and so no scan to skip; use WebAppContext',
    classes: words('QuickStartWebApp'),
  },
  {
    refused: "it is Jetty's client for Java code; JavaScript has fetch, and ProxyServlet has settings of its own",
    packages: words('client http2.client alpn.client websocket.client'),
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
    refused: 'it traces Jetty from within; remove it, and set berth.log.level=debug or use the requestlog module',
    classes: words('StateTrackingHandler'),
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
    refused: 'name the upstream servers to a ReverseProxyHandler, or to ProxyServlet.Transparent',
    classes: words('ProxyServlet AsyncProxyServlet AsyncMiddleManServlet BalancerServlet ProxyHandler ProxyRule'),
  },
  {
    refused: 'use a ServerConnector, with its host, port and idleTimeout',
    classes: words(
      'NetworkTrafficServerConnector NetworkTrafficSelectChannelConnector IdleTimeoutHandler InetSocketAddress',
    ),
  },
  {
    refused: 'a connector speaks either TLS or plain HTTP; give each a port, and use SecuredRedirectHandler',
    classes: words('DetectorConnectionFactory OptionalSslConnectionFactory'),
  },
  {
    refused: 'Berth streams responses; remove it, or raise the outputBufferSize of HttpConfiguration',
    classes: words('BufferedResponseHandler FileBufferedResponseHandler'),
  },
  {
    refused: 'write a class that extends HandlerWrapper for the same job',
    classes: words('EventsHandler LatencyRecordingHandler'),
  },
  {
    refused: 'set the minRequestDataRate of HttpConfiguration, and use a plain StatisticsHandler',
    classes: words('StatisticsHandler.MinimumDataRateHandler'),
  },
  { refused: 'use an InetAccessHandler or a ResponsePatternRule', classes: words('ConditionalHandler') },
  { refused: 'use GzipHandler, which does Brotli too', packages: words('compression') },
  { refused: 'write text/event-stream from a servlet of your own', classes: words('EventSourceServlet') },
  {
    refused: 'remove it; request.connection.peerAddress has the address of the proxy',
    classes: words('ProxyCustomizer'),
  },
  {
    refused: 'use SymlinkAllowedResourceAliasChecker or AllowedResourceAliasChecker',
    classes: words(`
      ContextHandler.ApproveSameSuffixAliases ContextHandler.ApprovePathPrefixAliases
      ContextHandler.ApproveNonExistentDirectoryAliases`),
  },
  { refused: 'give its settings to the ResourceHandler or DefaultServlet itself', classes: words('ResourceService') },
  {
    refused: "it is a part of Jetty's routing or parsing; give the paths as text to the handler that takes them",
    classes: words('PathSpecSet MappedResource PathMappings Parser'),
  },
  { refused: 'set STOP.PORT and STOP.KEY instead', classes: words('ShutdownMonitor') },
  { refused: 'it serves only Internet Explorer 6 and older; remove it', classes: words('MsieRule') },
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

/** What is left of the packages that Berth stands in for. A near miss of a class in the tables is a typo instead. */
export const THE_REST: Verdict = {
  refused: 'Berth has no class for it; docs/reference/classes.md lists those that configuration can use',
  packages: words(`
    alpn deploy http http2 io nested plus rewrite security server servlet servlets session util webapp websocket xml
    java`),
};

export const VERDICTS: readonly Verdict[] = [...INERT, ...REFUSED, THE_REST];

/** The verdict on the class `shortName` of `packageName`. */
export function verdictOn(packageName: string, shortName: string): Verdict | undefined {
  const [outerName] = shortName.split('.');
  return (
    VERDICTS.find(({ classes }) => classes?.includes(shortName) || classes?.includes(outerName!)) ??
    VERDICTS.find(({ packages }) => packages?.some((each) => `${packageName}.`.startsWith(`${each}.`)))
  );
}
