// The files of the file store, in the process that hosts the hub.
import { createHash } from 'node:crypto';
import { readFile, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { isUnfinishedWrite, writeAtomically } from '../../core/atomic-write.js';
import { codeOf, messageOf, reasonOf } from '../../core/errors.js';
import type { Peer, SharedService } from '../../core/hub.js';
import { logger } from '../../core/log.js';
import { EXPIRY_BATCH, type SessionRecord, type SharedStoreApi, applyChange, expiryOf } from '../store.js';
import { NewerFormatError, formatSessionFile, parseSessionFile } from './session-file.js';

const log = logger('session');

/** How long an access that changed nothing waits to be written, so that a burst of requests costs one write. */
const ACCESS_DELAY_MS = 1000;
const FILE_NAME = /^([\da-f]{16})_([\w-]+)\.json$/;

/** Whose sessions a client works on. */
export interface Place {
  readonly storeDir: string;
  readonly context: string;
  readonly deleteUnrestorableFiles: boolean;
  readonly gracePeriodSec: number;
}

/** `enter` comes first. */
export type DirectoryApi = SharedStoreApi & { enter(place: Place): void };

/** The session directories of a server. */
export class SessionDirectoryService implements SharedService<DirectoryApi> {
  static readonly url = import.meta.url;
  readonly #directories = new Map<string, SessionDirectory>();

  open(peer: Peer<never>): DirectoryApi {
    let directory: SessionDirectory;
    let prefix: string;
    const nameOf = (id: string): string => `${prefix}_${id}.json`;
    return {
      enter: (place) => {
        directory = this.#directories.get(place.storeDir) ?? new SessionDirectory(place);
        this.#directories.set(place.storeDir, directory);
        prefix = createHash('sha256').update(place.context).digest('hex').slice(0, 16);
        directory.place = place;
        directory.users.push(prefix);
        peer.onClose(() => directory.users.splice(directory.users.indexOf(prefix), 1));
      },
      load: (id, now) =>
        directory.withRecord(nameOf(id), (record) => {
          if (record && expiryOf(record) > now) directory.noteAccess(nameOf(id), now);
          return record;
        }),
      create: (record) => directory.withRecord(nameOf(record.id), () => directory.write(nameOf(record.id), record)),
      update: (id, change) =>
        directory.withRecord(nameOf(id), async (record) => {
          if (!record) return false;
          applyChange(record, change);
          // The new file comes first, so that a crash between the two steps loses nothing.
          await directory.write(nameOf(record.id), record);
          if (record.id !== id) await directory.remove(nameOf(id));
          return true;
        }),
      delete: (id) =>
        directory.withRecord(nameOf(id), async (record) => {
          if (record) await directory.remove(nameOf(id));
          return record !== null;
        }),
      takeExpired: (now) => directory.takeExpired(prefix, now),
    };
  }

  async close(): Promise<void> {
    for (const directory of this.#directories.values()) await directory.writeAccesses();
  }
}

class SessionDirectory {
  place: Place;
  /** The file name prefix of each running context. */
  readonly users: string[] = [];
  readonly #tidied: Promise<void>;
  /** By file name: the latest operation, which the next one waits for. */
  readonly #turns = new Map<string, Promise<unknown>>();
  /** By file name: access times that are not in the file yet. */
  readonly #accesses = new Map<string, number>();
  /** By prefix: the names that a search for expired sessions has yet to look at. */
  readonly #unsearched = new Map<string, string[]>();
  #accessTimer: NodeJS.Timeout | null = null;

  constructor(place: Place) {
    this.place = place;
    this.#tidied = this.#removeUnfinishedWrites().catch((error: unknown) => {
      log.warn(`Cannot tidy ${place.storeDir}: ${reasonOf(error)}`);
    });
  }

  /** Reads a file and runs `operation`, with no other operation on that file in between. */
  withRecord<T>(name: string, operation: (record: SessionRecord | null) => T | Promise<T>): Promise<T> {
    const result = (this.#turns.get(name) ?? this.#tidied).then(() => this.#read(name)).then(operation);
    const over = (): unknown => this.#turns.get(name) === turn && this.#turns.delete(name);
    const turn: Promise<unknown> = result.then(over, over);
    this.#turns.set(name, turn);
    return result;
  }

  async write(name: string, record: SessionRecord): Promise<void> {
    try {
      await writeAtomically(join(this.place.storeDir, name), formatSessionFile(record));
    } catch (error) {
      throw new Error(`cannot write in ${this.place.storeDir}: ${reasonOf(error)}`, { cause: error });
    }
    this.#accesses.delete(name);
  }

  async remove(name: string): Promise<void> {
    await rm(join(this.place.storeDir, name), { force: true });
    this.#accesses.delete(name);
  }

  noteAccess(name: string, now: number): void {
    this.#accesses.set(name, Math.max(now, this.#accesses.get(name) ?? 0));
    this.#accessTimer ??= setTimeout(() => void this.writeAccesses(), ACCESS_DELAY_MS).unref();
  }

  async writeAccesses(): Promise<void> {
    clearTimeout(this.#accessTimer ?? undefined);
    try {
      // The map is walked live, so that accesses noted meanwhile are written too, by this one writer.
      for (const name of this.#accesses.keys()) {
        await this.withRecord<unknown>(name, (record) =>
          record ? this.write(name, record) : this.#accesses.delete(name),
        );
      }
    } catch (error) {
      // The times stay in memory, so on a full disk sessions can still be read, and do not expire early.
      log.debug(`Access times of sessions are not saved: ${messageOf(error)}`);
    }
    this.#accessTimer = null;
  }

  async takeExpired(prefix: string, now: number): Promise<SessionRecord[]> {
    const names = this.#unsearched.get(prefix) ?? (await this.#namesFor(prefix));
    const taken: SessionRecord[] = [];
    for (let name: string | undefined; taken.length < EXPIRY_BATCH && (name = names.pop());) {
      const [file, isOwn] = [name, name.startsWith(prefix)];
      const removeIfExpired = async (record: SessionRecord | null): Promise<void> => {
        if (!record || expiryOf(record) + (isOwn ? 0 : this.place.gracePeriodSec * 1000) > now) return;
        await this.remove(file);
        if (isOwn) taken.push(record);
      };
      await this.withRecord(file, removeIfExpired).catch((error: unknown) => {
        log.warn(`Cannot expire a session in ${this.place.storeDir}: ${reasonOf(error)}`);
      });
    }
    if (taken.length > 0) this.#unsearched.set(prefix, names);
    else this.#unsearched.delete(prefix);
    return taken;
  }

  /** A context's own files. The first context also looks after those whose context is not running. */
  async #namesFor(prefix: string): Promise<string[]> {
    const running = new Set(this.users);
    return (await this.#list()).filter((name) => {
      const owner = FILE_NAME.exec(name)?.[1];
      return owner === prefix || (owner !== undefined && prefix === this.users[0] && !running.has(owner));
    });
  }

  async #read(name: string): Promise<SessionRecord | null> {
    const { storeDir, deleteUnrestorableFiles } = this.place;
    const [, prefix, id] = FILE_NAME.exec(name)!;
    try {
      const record = parseSessionFile(id!, await readFile(join(storeDir, name), 'utf8'));
      record.accessed = Math.max(record.accessed, this.#accesses.get(name) ?? 0);
      return record;
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return null;
      // A system error names the file, and so the id, which is a secret.
      if (codeOf(error))
        throw new Error(`cannot read in ${storeDir}: ${reasonOf(error).replace(id!, '…')}`, { cause: error });
      const deleting = deleteUnrestorableFiles && !(error instanceof NewerFormatError);
      const file = join(storeDir, `${prefix}_${id!.slice(0, 12)}…`);
      log.warn(`${deleting ? 'Deleting' : 'Passing over'} the session file ${file}: ${messageOf(error)}`);
      if (deleting) await this.remove(name);
      return null;
    }
  }

  async #removeUnfinishedWrites(): Promise<void> {
    for (const name of await this.#list()) if (isUnfinishedWrite(name)) await this.remove(name);
  }

  async #list(): Promise<string[]> {
    try {
      return await readdir(this.place.storeDir);
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return [];
      throw error;
    }
  }
}
