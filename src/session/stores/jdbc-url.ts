import { ConfigError } from '../../core/errors.js';

const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
const UNDERSTOOD = ['user', 'password', 'ssl', 'sslmode', 'sslrootcert', 'currentSchema'];
/** Skipping one of these would make the connection less safe than its author meant. */
const GUARDS = /^(ssl|gss|channelBinding|requireAuth|authenticationPlugin)/i;

/** What a `jdbc:postgresql:` URL says. */
export interface JdbcUrl {
  readonly host: string;
  readonly port: number;
  readonly database: string | undefined;
  readonly user: string | undefined;
  readonly password: string | undefined;
  readonly schema: string | undefined;
  readonly sslMode: (typeof SSL_MODES)[number];
  readonly sslRootCert: string | undefined;
  /** Parameters that only tune Java's driver. */
  readonly inert: string[];
}

/** Throws a `ConfigError`, which never quotes the URL, since that may hold a password. */
export function parseJdbcUrl(text: string): JdbcUrl {
  const rest = /^jdbc:postgresql:(.*)$/s.exec(text.trim())?.[1];
  if (rest === undefined)
    throw new ConfigError(
      'jetty.session.jdbc.driverUrl must start with jdbc:postgresql: (no other database is supported)',
    );
  if (/^\/\/[^/?]*,/.test(rest)) throw new ConfigError('jetty.session.jdbc.driverUrl names several hosts; give one');

  // The driver takes "#" literally.
  const full = `postgresql:${rest.startsWith('//') ? rest : `//localhost/${rest.replace(/^\//, '')}`}`.replaceAll(
    '#',
    '%23',
  );
  let url: URL, database: string;
  try {
    url = new URL(full);
    database = decodeURIComponent(url.pathname.slice(1));
  } catch {
    throw new ConfigError('jetty.session.jdbc.driverUrl must look like jdbc:postgresql://host:5432/database?user=name');
  }
  if (url.username || url.password)
    throw new ConfigError('jetty.session.jdbc.driverUrl must give the user as ?user=name&password=secret');

  const get = (name: string): string | undefined => url.searchParams.get(name) ?? undefined;
  const wantsSsl = get('ssl') !== undefined && get('ssl')?.toLowerCase() !== 'false';
  const sslMode = SSL_MODES.find(
    (mode) => mode === (get('sslmode')?.toLowerCase() ?? (wantsSsl ? 'verify-full' : 'prefer')),
  );
  if (!sslMode) throw new ConfigError(`sslmode in jetty.session.jdbc.driverUrl must be one of ${SSL_MODES.join(', ')}`);
  const inert = [...url.searchParams.keys()].filter((name) => !UNDERSTOOD.includes(name));
  const guard = inert.find((name) => GUARDS.test(name));
  if (guard)
    throw new ConfigError(`${guard} in jetty.session.jdbc.driverUrl is not supported; use sslmode and sslrootcert`);

  return {
    host: url.hostname.replace(/^\[|\]$/g, '') || 'localhost',
    port: Number(url.port || 5432),
    database: database || undefined,
    user: get('user'),
    password: get('password'),
    schema: get('currentSchema')?.split(',')[0],
    sslMode,
    sslRootCert: get('sslrootcert'),
    inert,
  };
}
