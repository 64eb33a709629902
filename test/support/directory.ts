import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { defer } from './cleanup.js';

/** Paths and their contents. A path that ends in `/` is a directory, and `@DIR@` in text is the directory's path. */
export type Files = Record<string, string | Uint8Array>;

/** A temporary directory that goes with the test. */
export const directory = (files: Files = {}) => new Directory(files);

export class Directory {
  readonly root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'berth-test-')));

  constructor(files: Files) {
    defer(() => fs.rmSync(this.root, { recursive: true, force: true, maxRetries: 5 }));
    this.writeAll(files);
  }

  path(name = '') {
    return join(this.root, name);
  }

  exists(name: string) {
    return fs.existsSync(this.path(name));
  }

  read(name: string) {
    return fs.readFileSync(this.path(name), 'utf8');
  }

  list(name = '') {
    return this.exists(name) ? fs.readdirSync(this.path(name)).sort() : [];
  }

  write(name: string, content: string | Uint8Array) {
    fs.mkdirSync(name.endsWith('/') ? this.path(name) : dirname(this.path(name)), { recursive: true });
    if (name.endsWith('/')) return;
    fs.writeFileSync(this.path(name), typeof content === 'string' ? content.replaceAll('@DIR@', this.root) : content);
  }

  writeAll(files: Files) {
    for (const [name, content] of Object.entries(files)) this.write(name, content);
  }

  remove(name: string) {
    fs.rmSync(this.path(name), { recursive: true });
  }

  /** Makes or repoints a symbolic link in one step. */
  link(name: string, target: string) {
    fs.mkdirSync(dirname(this.path(name)), { recursive: true });
    fs.symlinkSync(target, this.path('.next-link'));
    fs.renameSync(this.path('.next-link'), this.path(name));
  }
}
