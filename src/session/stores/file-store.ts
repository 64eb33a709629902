import { stat } from 'node:fs/promises';
import { ConfigError } from '../../core/errors.js';
import { type Options, bool, path } from '../../core/settings.js';
import { SessionDataStore, type SessionStore, storeOver } from '../store.js';
import { type DirectoryApi, type Place, SessionDirectoryService } from './session-directory.js';

/** Keeps each session in a file, so that sessions survive a restart or a crash. A directory serves one server. */
export class FileSessionDataStore extends SessionDataStore {
  static override readonly settings = {
    ...SessionDataStore.settings,
    storeDir: path('The directory of the session files', { default: 'sessions' }),
    deleteUnrestorableFiles: bool('Delete a session file that cannot be understood, and do not just pass it over'),
  };

  declare storeDir: string;
  declare deleteUnrestorableFiles: boolean;

  constructor(options: Options<typeof FileSessionDataStore.settings> = {}) {
    super(options);
  }

  /** @internal All workers go through one process, which is what makes a read and a write of a file one step. */
  override open(context: string): SessionStore {
    const link = this.server.hub.connect<DirectoryApi, never>(SessionDirectoryService);
    const { storeDir, deleteUnrestorableFiles, gracePeriodSec } = this;
    const place: Place = { storeDir, context, deleteUnrestorableFiles, gracePeriodSec };
    // If the hub is out of reach, the first real call says so.
    link.call('enter', place).catch(() => {});
    return storeOver(link);
  }

  protected override async load(): Promise<void> {
    const found = await stat(this.storeDir).catch(() => null);
    if (found && !found.isDirectory())
      throw new ConfigError(`${this.storeDir} is not a directory; point jetty.session.file.storeDir at one`);
  }
}
