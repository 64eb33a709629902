import { userInfo } from 'node:os';
import { ConfigError, codeOf, messageOf } from '../../core/errors.js';
import { logger } from '../../core/log.js';
import type { Server } from '../../core/server.js';
import { type Options, type XmlSurface, bool, method, setting, text } from '../../core/settings.js';
import { type ValueType, types } from '../../core/value-types.js';
import { type Phase, PhaseListener } from './phase-listener.js';

/** Node has this on every POSIX system; its types leave it out. */
type WithGroups = typeof process & { initgroups(user: string | number, extraGroup: string | number): void };

const octalMask: ValueType<string> = {
  name: 'octal',
  convert(value) {
    const digits = types.text.convert(value).trim();
    if (!/^0?[0-7]{1,3}$/.test(digits)) throw new ConfigError(`must be an octal mask such as 027, not "${digits}"`);
    return digits;
  },
};

const FILE_LIMIT =
  'Node raises its limit on open files to the hard limit by itself; set that with LimitNOFILE or ulimit -Hn';

/** Lets a server that root started bind its ports, and then go on as another user. */
export class SetUid extends PhaseListener {
  static override readonly settings = {
    username: text('The user to become, by name or number', { default: 'jetty', aliases: ['uid'] }),
    groupname: text('The group to become, by name or number', { default: 'jetty', aliases: ['gid'] }),
    umaskOctal: setting(octalMask, 'The mask for the modes of new files', { default: '002' }),
    clearSupplementalGroups: bool("Take none of the user's other groups. Those of root are always dropped"),
    startServerAsPrivileged: bool('Stay root until the server has started, applications included'),
  };
  static override readonly xml: XmlSurface = {
    methods: {
      setUmask: method([types.integerIn(0, 0o777)], (self: SetUid, mask) => (self.umaskOctal = mask.toString(8))),
    },
    refused: { rLimitNoFiles: FILE_LIMIT, RLimitNoFiles: FILE_LIMIT },
  };

  declare username: string;
  declare groupname: string;
  declare umaskOctal: string;
  declare clearSupplementalGroups: boolean;
  declare startServerAsPrivileged: boolean;
  /** With `startServerAsPrivileged`, the first workers begin as root. */
  override readonly actsInWorkers = true;

  constructor(options: Options<typeof SetUid.settings> = {}) {
    super(options);
  }

  async enter(phase: Phase, servers: readonly Server[]): Promise<void> {
    if (phase === 'starting') process.umask(parseInt(this.umaskOctal, 8));
    if (phase !== (this.startServerAsPrivileged ? 'started' : 'starting')) return;
    if (phase === 'starting')
      for (const connector of servers.flatMap((server) => server.connectors)) await connector.open();
    this.#dropPrivileges();
  }

  #dropPrivileges(): void {
    const [user, group] = [idOrName(this.username), idOrName(this.groupname)];
    if (process.getuid?.() !== 0) {
      if (user === process.getuid?.() || user === userInfo().username) return;
      throw new ConfigError(
        `cannot become ${user}: only root can change user; start as root, or disable the setuid module`,
      );
    }
    // The user goes last, since it takes root to change groups.
    changing(`group "${group}"`, 'jetty.setuid.groupName', () => process.setgid!(group));
    changing(`user "${user}"`, 'jetty.setuid.userName', () => {
      if (this.clearSupplementalGroups || typeof user === 'number') process.setgroups!([]);
      else (process as WithGroups).initgroups(user, group);
      process.setuid!(user);
    });
    logger('server').info(`Running as ${user}:${group}`);
  }
}

function idOrName(given: string): string | number {
  return /^\d+$/.test(given) ? Number(given) : given;
}

function changing(what: string, property: string, change: () => void): void {
  try {
    change();
  } catch (error) {
    const unknown = codeOf(error) === 'ERR_UNKNOWN_CREDENTIAL';
    throw new ConfigError(
      unknown ? `there is no ${what}; create it, or set ${property}` : `cannot become ${what}: ${messageOf(error)}`,
    );
  }
}
