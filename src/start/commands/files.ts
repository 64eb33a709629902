// The [files] section: what a module needs in the base.
import { createWriteStream } from 'node:fs';
import { cp, mkdir, rename, rm } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { ConfigError, located, messageOf } from '../../core/errors.js';
import { types } from '../../core/value-types.js';
import type { Line } from '../plan.js';
import type { Resolution } from '../resolve.js';
import { isDirectory, lookUp, statOf } from '../search-path.js';
import { changing } from './base-files.js';
import { remark } from './output.js';

export async function createFiles(resolution: Resolution): Promise<void> {
  const { catalog, configuration, enabled } = resolution;
  const skipped = [...configuration.skippedFiles].map((name) => catalog.canonical(name));
  for (const { module } of enabled) {
    if (!skipped.includes(module.name)) for (const line of module.sections.files) await obtain(line, resolution);
  }
}

/** Carries out one `directory/`, `file` or `uri|destination`. What exists already is kept. */
export async function obtain({ text, origin }: Line, resolution: Resolution): Promise<void> {
  try {
    const parts = resolution.configuration.expand(text).split('|');
    const [first = '', second] = parts.map((part) => part.trim());
    if (parts.length > 2) throw new ConfigError('write a file as uri|destination, with one "|"');
    if (second === undefined && !/^(basehome|https?|maven|file):/i.test(first)) await ensure(first, resolution);
    else await copy(first, second ?? './', resolution);
  } catch (error) {
    throw located(error, origin);
  }
}

async function ensure(name: string, { plan }: Resolution): Promise<void> {
  const path = resolve(plan.base, name);
  if (!name.endsWith('/')) {
    if (!lookUp(plan.searchPath, name)) throw new ConfigError(`${name} must exist; create it in ${plan.base}`);
  } else if (!isDirectory(path)) {
    await create(path, plan.base, () => mkdir(path, { recursive: true }));
  }
}

async function copy(uri: string, destination: string, { plan, configuration }: Resolution): Promise<void> {
  const scheme = /^(\w+):/.exec(uri)?.[1]?.toLowerCase();
  if (scheme === 'maven') return remark(`Skipped ${uri}: Java libraries are inert on Node`);
  if (destination.startsWith('extract:')) throw new ConfigError('archives are not unpacked; unpack this one by hand');
  const target = resolve(plan.base, destination);
  const fileFor = (name: string): string =>
    destination.endsWith('/') || isDirectory(target) ? join(target, name) : target;

  if (scheme === 'basehome' || scheme === 'file') {
    const name = scheme === 'file' ? types.path.convert(uri) : uri.slice('basehome:'.length);
    const source = lookUp(plan.searchPath, name);
    if (!source) throw new ConfigError(`cannot find ${name} in ${plan.searchPath.join(' or ')}`);
    const path = isDirectory(source) ? target : fileFor(basename(source));
    if (path === source || (statOf(path) && !isDirectory(source))) return;
    return create(path, plan.base, () => cp(source, path, { recursive: true, force: false, dereference: true }));
  }
  if ((scheme !== 'http' && scheme !== 'https') || !URL.canParse(uri)) {
    throw new ConfigError(`cannot fetch "${uri}"; a source is a basehome:, file:, http: or https: URI`);
  }
  const url = new URL(uri);
  const path = fileFor(basename(url.pathname));
  const allowsHttp = configuration.switches.has('--allow-insecure-http-downloads');
  if (!statOf(path)) await create(path, plan.base, () => download(url, path, allowsHttp));
}

async function create(path: string, base: string, make: () => Promise<unknown>): Promise<void> {
  const name = relative(base, path);
  if (name === '..' || name.startsWith('../')) throw new ConfigError(`${path} is outside the base; create it by hand`);
  await changing(path, make);
  remark(`Created ${name || 'files in the base'}`);
}

async function download(url: URL, file: string, allowsHttp: boolean): Promise<void> {
  const shown = url.origin + url.pathname;
  const checkScheme = (address: string): void => {
    if (address.startsWith('http:') && !allowsHttp) throw new Error('plain HTTP needs --allow-insecure-http-downloads');
  };
  // A download that breaks off must not pass for the file next time.
  const draft = join(dirname(file), `.${basename(file)}.unfinished`);
  try {
    checkScheme(url.href);
    if (url.username || url.password) throw new Error('a URI cannot carry a user name or password');
    const response = await fetch(url);
    checkScheme(response.url);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    await mkdir(dirname(file), { recursive: true });
    await pipeline(response.body ?? [], createWriteStream(draft));
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true });
    throw new ConfigError(`cannot fetch ${shown}: ${messageOf((error as Error).cause ?? error)}`);
  }
}
