import { EventEmitter } from 'node:events';

export interface Entry {
  readonly id: number;
  readonly name: string;
  readonly message: string;
  readonly attachment: { readonly name: string; readonly bytes: Buffer } | null;
}

const MAX_ENTRIES = 50;
let lastId = 0;

/** The latest entries, oldest first. They live in memory, so a redeploy starts a new book. */
export const entries: Entry[] = [];
export const changes = new EventEmitter<{ signed: [Entry] }>().setMaxListeners(0);

export function sign(fields: Omit<Entry, 'id'>): void {
  const entry = { id: ++lastId, ...fields };
  if (entries.push(entry) > MAX_ENTRIES) entries.shift();
  changes.emit('signed', entry);
}
