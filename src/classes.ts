// The built-in classes: from a name of any generation of Jetty to a class that is imported when first named.
import { deployClasses } from './classes/deploy.js';
import { edgeClasses } from './classes/edge.js';
import { hostingClasses } from './classes/hosting.js';
import { opsClasses } from './classes/ops.js';
import { rewriteClasses } from './classes/rewrite.js';
import { securityClasses } from './classes/security.js';
import { serverClasses } from './classes/server.js';
import { serviceClasses } from './classes/service.js';
import { servletClasses } from './classes/servlet.js';
import { sessionClasses } from './classes/session.js';
import { staticClasses } from './classes/static.js';
import { tlsClasses } from './classes/tls.js';
import { valueClasses } from './classes/values.js';
import { THE_REST, verdictOn } from './classes/verdicts.js';
import { webAppClasses } from './classes/webapp.js';
import { webSocketClasses } from './classes/websocket.js';
import type { ClassFinder, ClassTable, NamedClass } from './core/class-finder.js';
import { ConfigError } from './core/errors.js';
import { didYouMean } from './core/suggest.js';
import { adviseOnMissing } from './loader/class-path.js';
import { inertClass } from './xml/inert.js';

/** The tables, under the headings that the reference gives them. Where two have a name, the later one wins. */
export const CLASS_TABLES: Readonly<Record<string, ClassTable>> = {
  Values: valueClasses,
  Server: serverClasses,
  'Static files': staticClasses,
  Deployment: deployClasses,
  Servlets: servletClasses,
  'Web applications': webAppClasses,
  Sessions: sessionClasses,
  Security: securityClasses,
  WebSocket: webSocketClasses,
  TLS: tlsClasses,
  Rewriting: rewriteClasses,
  'Edge handlers': edgeClasses,
  Hosting: hostingClasses,
  Service: serviceClasses,
  Operations: opsClasses,
};

const JETTY_PACKAGE = /^org\.(eclipse\.jetty|mortbay(\.jetty)?)\.(ee\d*\.)?/;
const SERVLET_PACKAGE = /^(javax|jakarta)\.(servlet|websocket)\./;
const JDK_PACKAGE = /^(javax?|org\.slf4j)\./;
const PACKAGE = /^([a-z_][a-z\d_]*\.)*/;

/** One spelling for all that differ only in `$`, in `javax` or `jakarta`, or in an `ee10` and its like. */
function canonical(name: string): string {
  return name
    .replaceAll('$', '.')
    .replace(/^jakarta\./, 'javax.')
    .replace(/^(org\.eclipse\.jetty\.)ee\d*\./, '$1');
}

const entries = Object.values(CLASS_TABLES).flatMap((table) => Object.entries(table));
const loaders = new Map([...entries.map(([name, load]) => [canonical(name), load] as const), ...entries]);

/** The name without its package, if that package is one that Berth stands in for. */
function shortNameOf(name: string): string | null {
  const short = name.replace(PACKAGE, '');
  return short === name || JETTY_PACKAGE.test(name) || SERVLET_PACKAGE.test(name) ? short : null;
}

async function find(given: string): Promise<NamedClass | null> {
  const name = canonical(given);
  const short = shortNameOf(name);
  const load = loaders.get(given) ?? loaders.get(name) ?? loaders.get(short ?? '');
  if (load) return load();
  if (short === null && !JDK_PACKAGE.test(name)) return null;

  const local = name.replace(JETTY_PACKAGE, '');
  const className = local.replace(PACKAGE, '');
  const verdict = verdictOn(local.slice(0, -className.length - 1), className);
  if (!verdict || (verdict === THE_REST && nearMissOf(name))) return null;
  if (verdict.refused) throw new ConfigError(`${given} is not supported: ${verdict.refused}`);
  return inertClass(className);
}

function nearMissOf(name: string): string {
  return didYouMean(shortNameOf(name) ?? name, loaders.keys());
}

function advise(name: string): string {
  return nearMissOf(canonical(name)) || adviseOnMissing([], name);
}

/** Finds Berth's classes by their short names, and by the full names of Jetty 6 to 12 and of the JDK. */
export const builtInClasses: ClassFinder = { find, advise };
