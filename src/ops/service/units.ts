// Fills in the systemd units of bin/, which are also valid as they stand.
import { isIP } from 'node:net';
import { ConfigError } from '../../core/errors.js';

export interface ServiceDetails {
  readonly user: string;
  readonly base: string;
  /** The program and its arguments, without the base. */
  readonly command: readonly string[];
}

export interface SocketDetails {
  /** Tells Berth which connector the socket is for. */
  readonly name: string;
  readonly host: string | null;
  readonly port: string;
}

export function serviceUnit(template: string, { user, base, command }: ServiceDetails): string {
  if (!/^\w[\w.-]*\$?$/.test(user)) throw new ConfigError(`"${user}" is not a user name`);
  const unsayable = [base, ...command].find((text) => /\p{Cc}|[\s\\]$/u.test(text));
  if (unsayable) throw new ConfigError(`a unit cannot name ${JSON.stringify(unsayable)}; move it to a plainer path`);
  // systemd replaces variables in the arguments, and not in the program.
  const words = [...command, `jetty.base=${base}`].map((word, index) =>
    index === 0 ? word : word.replaceAll('$', '$$$$'),
  );
  const needsHomes = [base, ...command].some((path) => /^(jetty\.home=)?\/(home|root|run\/user)\//.test(`${path}/`));
  const needsTmp = [base, ...command].some((path) => /^(jetty\.home=)?(\/var)?\/tmp\//.test(`${path}/`));
  return filledIn(template, {
    User: user,
    WorkingDirectory: base.replaceAll('%', '%%'),
    ExecStart: words.map(unitWord).join(' '),
    ReadWritePaths: unitWord(base),
    // These two would hide the very files that the service runs.
    ...(needsHomes && { ProtectHome: 'read-only' }),
    ...(needsTmp && { PrivateTmp: 'no' }),
  });
}

export function socketUnit(template: string, { name, host, port }: SocketDetails): string {
  const address = host === 'localhost' ? '127.0.0.1' : host;
  if (!/^[1-9]\d*$/.test(port) || Number(port) > 65535)
    throw new ConfigError(`a socket unit needs a fixed port, not "${port}"`);
  if (address !== null && !isIP(address)) throw new ConfigError(`a socket unit needs an IP address, not "${address}"`);
  const prefix = address === null ? '' : isIP(address) === 6 ? `[${address}]:` : `${address}:`;
  return filledIn(template, {
    Description: `Berth ${name} socket`,
    ListenStream: prefix + port,
    FileDescriptorName: name,
  });
}

function filledIn(template: string, values: Readonly<Record<string, string>>): string {
  const fill = (line: string, key: string): string => (Object.hasOwn(values, key) ? `${key}=${values[key]}` : line);
  return template.replace(/^(\w+)=.*$/gm, fill).trimEnd();
}

function unitWord(word: string): string {
  const escaped = word.replaceAll('%', '%%');
  return /^[\w/:.,+@=-]+$/.test(word) ? word : `"${escaped.replace(/["\\]/g, '\\$&')}"`;
}
