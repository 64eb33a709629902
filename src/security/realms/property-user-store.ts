import { ConfigError, reasonOf } from '../../core/errors.js';
import { FileWatcher } from '../../core/file-watcher.js';
import { logFailure, logger } from '../../core/log.js';
import { type PropertyLine, readPropertiesFile } from '../../core/properties-file.js';
import { type Options, type XmlSurface, int, method, path } from '../../core/settings.js';
import { types } from '../../core/value-types.js';
import { Credential } from './credential.js';
import { UserStore } from './user-store.js';

const log = logger('security');

export const REALM_FILE_SETTINGS = {
  config: path('The realm file, with lines of name: password,role,role', {
    aliases: ['configPath', 'configFile', 'configResource'],
  }),
  reloadInterval: int('Seconds between looks at the realm file; 0 reads it at the start only', {
    default: 0,
    min: 0,
    aliases: ['refreshInterval'],
  }),
};

export const setHotReload = method([types.boolean], (self: { reloadInterval: number }, on) => {
  self.reloadInterval = on ? self.reloadInterval || 1 : 0;
});

/** The users of a realm file. A changed file that cannot be read leaves the users as they were. */
export class PropertyUserStore extends UserStore {
  static override readonly settings = REALM_FILE_SETTINGS;
  static override readonly xml: XmlSurface = {
    methods: { setHotReload },
    refused: { registerUserListener: 'Berth tells nobody of changed users; ask the store with getUser' },
  };

  declare config: string | null;
  declare reloadInterval: number;

  #fromFile: readonly string[] = [];
  #watcher: FileWatcher | null = null;

  constructor(options: Options<typeof PropertyUserStore.settings> = {}) {
    super(options);
  }

  protected override load(): void {
    const file = this.config;
    if (!file) throw new ConfigError('a realm needs its users: set config to a realm file');
    const users = readRealmFile(file).flatMap(({ name, value, line }) => {
      const [password = '', ...roles] = value.split(',').map((each) => each.trim());
      try {
        const credential = new Credential(password);
        return name.trim()
          ? {
              name: name.trim(),
              credential,
              roles: roles.filter(Boolean).map((role) => role.replace(/^"(.*)"$/, '$1')),
            }
          : [];
      } catch (error) {
        throw error instanceof ConfigError
          ? new ConfigError(`the password of ${name} ${error.reason}`, { file, line })
          : error;
      }
    });
    for (const name of this.#fromFile) this.removeUser(name);
    for (const { name, credential, roles } of users) this.addUser(name, credential, roles);
    this.#fromFile = users.map(({ name }) => name);
  }

  protected override async doStart(): Promise<void> {
    if (this.reloadInterval > 0) {
      this.#watcher = new FileWatcher([this.config!], this.reloadInterval * 1000, () => this.#reload());
      await this.#watcher.start();
      // The file may have changed before the watcher first looked.
      this.load();
    }
    await super.doStart();
  }

  protected override async doStop(): Promise<void> {
    this.#watcher?.stop();
    await super.doStop();
  }

  #reload(): void {
    try {
      this.load();
      log.info(`Reloaded ${this.#fromFile.length} users from ${this.config}`);
    } catch (error) {
      logFailure(log, 'The realm keeps the users that it had', error);
    }
  }
}

/** A file that cannot be read is reported where it was named, not as a fault within it. */
function readRealmFile(file: string): PropertyLine[] {
  try {
    return readPropertiesFile(file);
  } catch (error) {
    if (!(error instanceof ConfigError) || !error.cause) throw error;
    throw new ConfigError(
      `cannot read the realm file ${file}: ${reasonOf(error.cause)}; create it, or set config (berth.realm.config)`,
    );
  }
}
