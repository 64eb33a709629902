// contexts/*.ini: a hosted application, or with proxyTo a reverse proxy.
import { ConfigError, located } from '../core/errors.js';
import { type Configurable, applySetting, settingsOf } from '../core/settings.js';
import { didYouMean } from '../core/suggest.js';
import { readTextFile } from '../core/text-file.js';
import { ContextHandler } from '../handler/context-handler.js';
import { ReverseProxyHandler } from '../proxy/reverse-proxy-handler.js';
import { type IniEntry, parseIni, valueOf } from './ini-entries.js';
import { NodeAppContext } from './node-app-context.js';

/** Of all that a context has, these make sense in an ini file. */
const CONTEXT_KEYS = {
  path: 'contextPath',
  contextPath: 'contextPath',
  virtualHosts: 'virtualHosts',
  hosts: 'virtualHosts',
  displayName: 'displayName',
  allowNullPathInContext: 'allowNullPathInContext',
  stopFirst: 'stopFirst',
  throwUnavailableOnStartupException: 'throwUnavailableOnStartupException',
};

type Keys = Map<string, { target: Configurable; name: string }>;

/** `prepare` gets the context before the file's settings are applied. */
export function readIniDescriptor(file: string, prepare: (context: ContextHandler) => void): ContextHandler {
  const entries = parseIni(readTextFile(file), file);
  const proxy = entries.some(({ section, key }) => section === 'context' && /^proxyTo$/i.test(key))
    ? new ReverseProxyHandler()
    : null;
  const context = proxy ? new ContextHandler({ handler: proxy }) : new NodeAppContext();
  const keys = keysOf(context, proxy ?? context);
  prepare(context);

  // The path comes first, so that a descriptor with a mistake further down still has its 503 in the right place.
  const isPlacement = ({ section, key }: IniEntry): number =>
    Number(section === 'context' && /^(path|contextPath|(virtual)?hosts)$/i.test(key));
  const seen = new Set<string>();
  for (const entry of entries.toSorted((a, b) => isPlacement(b) - isPlacement(a))) {
    try {
      const name = apply(entry, context, keys);
      if (seen.has(name)) throw new ConfigError(`${entry.key} is set twice`);
      seen.add(name);
    } catch (error) {
      throw located(error, entry.origin);
    }
  }
  if (proxy?.keepPrefix) context.allowNullPathInContext = true;
  return context;
}

/** Returns a name for what was set. */
function apply(entry: IniEntry, context: ContextHandler, keys: Keys): string {
  const { section, key } = entry;
  const value = valueOf(entry);
  if (section === 'env') {
    if (!(context instanceof NodeAppContext))
      throw new ConfigError('[env] has no effect on a proxy; remove it, or remove proxyTo');
    context.env.set(key, value);
    return `env ${key}`;
  }
  if (section === '') throw new ConfigError(`${key} stands before any section; put [context] above it`);
  if (section !== 'context')
    throw new ConfigError(`unknown section [${section}]${didYouMean(section, ['context', 'env'])}`);

  const [, found] = [...keys].find(([known]) => known.toLowerCase() === key.toLowerCase()) ?? [];
  if (!found) {
    const kind = context instanceof NodeAppContext ? 'a hosted application' : 'a proxy';
    throw new ConfigError(`${kind} has no key "${key}"${didYouMean(key, [...keys.keys(), 'proxyTo'])}`);
  }
  applySetting(found.target, found.name, value === '' ? null : value);
  return found.name;
}

function keysOf(context: ContextHandler, owner: Configurable): Keys {
  const keys: Keys = new Map(Object.entries(CONTEXT_KEYS).map(([key, name]) => [key, { target: context, name }]));
  for (const [name, { aliases = [] }] of Object.entries(settingsOf(owner))) {
    if (name in ContextHandler.settings || name === 'env') continue;
    for (const key of [name, ...aliases]) keys.set(key, { target: owner, name });
  }
  return keys;
}
