import { Component } from '../core/component.js';
import { MAX_DELAY_MS } from '../core/deadline.js';
import { ConfigError } from '../core/errors.js';
import { FileWatcher } from '../core/file-watcher.js';
import { logFailure, logger } from '../core/log.js';
import { type Options, type XmlSurface, int, setting } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { credentialFiles } from './credentials.js';
import { SslContextFactory } from './ssl-context-factory.js';

const log = logger('tls');

/**
 * Reloads an `SslContextFactory` when its keys, its trust store or its revocation lists change.
 *
 * @example server.addBean(new KeyStoreScanner({ sslContextFactory }));
 */
export class KeyStoreScanner extends Component {
  static override readonly settings = {
    sslContextFactory: setting(types.instanceOf(SslContextFactory), 'What to reload', { borrowed: true }),
    scanInterval: int('Seconds between looks at the files; 0 never looks', {
      default: 1,
      min: 0,
      max: Math.floor(MAX_DELAY_MS / 1000),
    }),
  };

  static override readonly xml: XmlSurface = { constructors: [['sslContextFactory']] };

  declare sslContextFactory: SslContextFactory | null;
  declare scanInterval: number;

  #watcher: FileWatcher | null = null;

  constructor(options: Options<typeof KeyStoreScanner.settings> = {}) {
    super(options);
  }

  protected override load(): void {
    if (!this.sslContextFactory) throw new ConfigError('KeyStoreScanner needs an sslContextFactory');
  }

  protected override async doStart(): Promise<void> {
    await super.doStart();
    if (this.scanInterval === 0) return;
    this.#watcher = new FileWatcher(credentialFiles(this.sslContextFactory!), this.scanInterval * 1000, () =>
      this.#reload(),
    );
    await this.#watcher.start();
  }

  protected override async doStop(): Promise<void> {
    this.#watcher?.stop();
    await super.doStop();
  }

  async #reload(): Promise<void> {
    const factory = this.sslContextFactory!;
    // One that has yet to start will read the files itself. One that is starting may have read them already.
    if (factory.state !== 'started' && factory.state !== 'starting') return;
    try {
      await factory.start();
      await factory.reload();
      log.info('Reloaded the certificates');
    } catch (error) {
      logFailure(log, 'The last good certificates stay in use', error);
    }
  }
}
