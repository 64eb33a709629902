// The format strings of Jetty's CustomRequestLog.
import { formatAuthority } from '../../../core/authority.js';
import type { Connection } from '../../../core/connection.js';
import { ConfigError } from '../../../core/errors.js';
import type { PathMap } from '../../../core/path-spec.js';
import type { Request } from '../../../core/request.js';
import type { Response } from '../../../core/response.js';
import { sentBytes } from '../sent-bytes.js';
import { compileDateFormat } from './date-format.js';

export type LineFormat = (request: Request, response: Response) => string;

/** Null and the empty text are shown as a dash. */
type Value = (request: Request, response: Response) => string | number | null | undefined;
/** Makes the value of a code from what stands in its braces; undefined if that makes no sense. */
type Code = (argument: string) => Value | undefined;

/** What `%R` needs of a servlet context. It maps the path again, so that no request pays for a code that few logs have. */
interface Servlets {
  readonly state: string;
  readonly routes: Pick<PathMap<{ readonly name: string | null }>, 'match'>;
}

export const DEFAULT_DATE_FORMAT = 'dd/MMM/yyyy:HH:mm:ss ZZZ';

const TOKEN = /%(?:(!?)([\d,]+))?(?:\{([^}]+)\})?(ti|to|uri|attr|[a-zA-Z%])?|[^%]+/g;
const UNSAFE = /[^ !#-[\]-~]/;

const plain = (value: Value): Code => oneOf({ '': value });
const oneOf =
  (values: Record<string, Value>): Code =>
  (argument) =>
    new Map(Object.entries(values)).get(argument.toLowerCase());
const named =
  (make: (name: string) => Value): Code =>
  (name) =>
    name === '' ? undefined : make(name);
const count = (bytes: (request: Request, response: Response) => number): Code =>
  oneOf({ '': bytes, clf: (request, response) => bytes(request, response) || null });

// The target as it was sent, whatever rules have made of it since.
const pathOf = ({ stream }: Request): string => stream.target.replace(/^https?:\/\/[^/?]*|\?.*/gis, '');
const queryOf = ({ stream }: Request): string => /\?.*/s.exec(stream.target)?.[0] ?? '';
const elapsedMs = (request: Request): number => Date.now() - request.beginTime;
const serverName: Value = (request) => request.serverName;
const serverPort: Value = (request) => request.serverPort;
const seconds: Value = (request) => Math.floor(elapsedMs(request) / 1000);
const microseconds: Value = (request) => elapsedMs(request) * 1000;
const userName: Value = (request) => request.user?.name;

const CODES: Record<string, Code> = {
  '%': plain(() => '%'),
  a: oneOf({
    '': serverName,
    server: serverName,
    client: (request) => request.remoteAddress,
    local: ({ connection }) => connection.localAddress,
    remote: ({ connection }) => connection.remoteAddress,
  }),
  p: oneOf({
    '': serverPort,
    server: serverPort,
    client: (request) => request.remotePort,
    local: ({ connection }) => connection.localPort,
    remote: ({ connection }) => connection.remotePort,
  }),
  I: count((request) => request.stream.bytesRead),
  O: count((_, response) => sentBytes(response)),
  S: count((request, response) => request.stream.bytesRead + sentBytes(response)),
  B: plain((_, response) => sentBytes(response)),
  b: plain((_, response) => sentBytes(response) || null),
  C: (wanted) =>
    wanted === ''
      ? ({ cookies }) => cookies.map(({ name, value }) => `${name}=${value}`).join(';')
      : ({ cookies }) => cookies.find(({ name }) => name === wanted)?.value,
  D: plain(microseconds),
  T: oneOf({ '': seconds, s: seconds, ms: elapsedMs, us: microseconds }),
  e: named((name) => () => (Object.hasOwn(process.env, name) ? process.env[name] : null)),
  f: plain(({ context, pathInContext }) => {
    const base = (context as { baseResource?: string[] } | null)?.baseResource?.[0];
    return base && base + pathInContext;
  }),
  H: plain((request) => request.protocol),
  i: named((name) => (request) => request.headers.get(name)),
  o: named((name) => (_, response) => response.headers.get(name)),
  ti: named((name) => (request) => request.stream.trailers()?.get(name)),
  to: named((name) => (_, response) => response.trailers?.()?.get(name)),
  attr: named((name) => (request) => request.getAttribute(name)?.toString()),
  k: () => {
    const served = new WeakMap<Connection, number>();
    return ({ connection }) => served.set(connection, (served.get(connection) ?? 0) + 1).get(connection);
  },
  m: plain((request) => request.stream.method),
  q: plain(queryOf),
  r: plain(({ stream }) => `${stream.method || '-'} ${stream.target || '-'} ${stream.protocol}`),
  R: plain(({ context, pathInContext }) => {
    const servlets = (context as { servletHandler?: Servlets } | null)?.servletHandler;
    return servlets?.state === 'started' ? servlets.routes.match(pathInContext)?.value.name : null;
  }),
  s: plain((_, response) => response.status),
  t: (argument) => {
    const [pattern, zone, locale, ...rest] = argument.split('|');
    const format = compileDateFormat(pattern || DEFAULT_DATE_FORMAT, zone, locale);
    return rest.length > 0 ? undefined : (request) => `[${format(request.beginTime)}]`;
  },
  u: oneOf({ '': userName, d: userName }),
  U: plain(pathOf),
  X: plain((request, response) => (response.aborted ? 'X' : staysOpen(request) ? '+' : '-')),
  uri: oneOf({
    '': (request) => request.origin + pathOf(request) + queryOf(request),
    '-query': (request) => request.origin + pathOf(request),
    '-path,-query': (request) => request.origin,
    scheme: (request) => request.scheme,
    authority: (request) => formatAuthority(request.scheme, request.serverName, request.serverPort),
    host: serverName,
    port: serverPort,
    path: pathOf,
    query: queryOf,
  }),
};

/** Throws a `ConfigError` that names the code that is wrong. */
export function compileLogFormat(format: string): LineFormat {
  const parts = [...format.matchAll(TOKEN)].map(([token, negated, statuses, argument = '', code]): LineFormat => {
    if (token[0] !== '%') return () => token;
    const make = code === undefined ? undefined : CODES[code];
    if (!make) throw new ConfigError(`the log format has "${token}", which is no code; write %% for a percent sign`);
    const value = make(argument);
    if (!value)
      throw new ConfigError(
        `the log format has "${token}", but %${code} ${argument ? `does not take {${argument}}` : 'needs a {name}'}`,
      );

    // A missing query is shown as nothing, so that %U%q reads as the target.
    const absent = value === queryOf ? '' : '-';
    const shown: LineFormat = (request, response) => escapeLogText(String(value(request, response) ?? '')) || absent;
    if (statuses === undefined) return shown;
    const listed = statuses.split(',').map(Number);
    return (request, response) => (listed.includes(response.status) === !negated ? shown(request, response) : '-');
  });
  return (request, response) => {
    let line = '';
    for (const part of parts) line += part(request, response);
    return line;
  };
}

/** As Apache does it, so that a client's text can neither end a field or a line nor drive a terminal. */
export function escapeLogText(text: string): string {
  if (!UNSAFE.test(text)) return text;
  return text.replace(/[^ !#-[\]-~]/gu, (character) => {
    if (character === '"' || character === '\\') return `\\${character}`;
    // Headers arrive as Latin-1, one character for each byte.
    const bytes = Buffer.from(character, character <= '\xff' ? 'latin1' : 'utf8');
    return bytes.toString('hex').replace(/../g, '\\x$&');
  });
}

function staysOpen({ connection, configuration, headers, protocol }: Request): boolean {
  if (!connection.socket.writable || !configuration.persistentConnectionsEnabled) return false;
  return protocol === 'HTTP/1.0'
    ? headers.contains('Connection', 'keep-alive')
    : !headers.contains('Connection', 'close');
}
