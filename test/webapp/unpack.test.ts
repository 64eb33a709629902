import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { configureLimits } from '#lib/core/limits.js';
import { unpack } from '#lib/webapp/unpack.js';
import { defer } from '../support/cleanup.js';
import { directory } from '../support/directory.js';
import { zip } from '../support/zip.js';

const LINK = { mode: 0o120777 };
const STUB = Buffer.from('#!/bin/sh\nexec java -jar "$0"\n');

async function unpacked(archive: Buffer) {
  const dir = directory({ 'shop.war': archive });
  await unpack(dir.path('shop.war'), dir.path('out'));
  return dir;
}

/** Swaps bytes for as many others, for names that a well-behaved library refuses to write. */
const patched = (archive: Buffer, from: string, to: string) =>
  Buffer.from(archive.toString('latin1').replaceAll(from, to), 'latin1');

/** Clears the flag that says that names are UTF-8. */
function unflagged(archive: Buffer) {
  for (let at = -1; (at = archive.indexOf('PK\x01\x02', at + 1, 'latin1')) >= 0;) archive[at + 9] &= ~0x08;
  return archive;
}

describe('unpacking', () => {
  it.each<[string, () => Promise<Buffer>]>([
    ['a plain zip', () => zip({ 'a/é.txt': 'x', 'empty/': '' })],
    ['a zip behind a stub', async () => Buffer.concat([STUB, await zip({ 'a/é.txt': 'x' })])],
    [
      'a ZIP64 behind a stub',
      async () => Buffer.concat([STUB, await zip({ 'a/é.txt': 'x' }, {}, { forceZip64Format: true })]),
    ],
    ['a zip with a comment', () => zip({ 'a/é.txt': 'x' }, {}, { comment: 'release 7' })],
    [
      'backslashes and the code page of Windows',
      async () => unflagged(patched(await zip({ 'a=Q.txt': 'x' }), 'a=Q', 'a\\\x82')),
    ],
    [
      'the undeclared, decomposed names of macOS',
      async () => unflagged(await zip({ 'a/e\u0301.txt': 'x', '__MACOSX/a/._x': '', 'a/.DS_Store': '' })),
    ],
    ['a zipped folder as its contents', () => zip({ 'shop/': '', 'shop/a/é.txt': 'x', 'shop/WEB-INF/web.xml': '' })],
  ])('reads %s', async (_, make) => {
    const dir = await unpacked(await make());
    expect([dir.list('out/a'), dir.read('out/a/é.txt'), dir.exists('out/__MACOSX')]).toEqual([['é.txt'], 'x', false]);
  });

  it('keeps large files, executable bits and links that stay inside', async () => {
    const large = Buffer.from(Array.from({ length: 200_000 }, (_, index) => index).join());
    const dir = await unpacked(
      await zip(
        { large, tool: '', 'bin/tool': '../tool' },
        { large: { compress: false }, tool: { mode: 0o100755 }, 'bin/tool': LINK },
      ),
    );
    expect(dir.read('out/large')).toBe(large.toString());
    expect(fs.statSync(dir.path('out/bin/tool')).mode & 0o100).toBe(0o100);
  });

  it.each<[string, () => Promise<Buffer>, RegExp]>([
    ['an empty file', async () => Buffer.alloc(0), /not a zip file/],
    ['half an archive', async () => (await zip({ a: 'x'.repeat(50) })).subarray(0, 70), /not all of one/],
    [
      'a copy that ends with a jar inside it',
      async () => {
        const jar = await zip({ 'A.class': 'x' });
        const war = await zip({ 'lib.jar': jar }, { '*': { compress: false } });
        return war.subarray(0, war.indexOf(jar) + jar.length);
      },
      /not all of one/,
    ],
    [
      'a path that climbs out',
      async () => patched(await zip({ 'QQ/evil': 'x' }), 'QQ/', '../'),
      /"..\/evil" leads outside/,
    ],
    [
      'a path that climbs out by backslash',
      async () => patched(await zip({ 'QQ/evil': 'x' }), 'QQ/', '..\\'),
      /leads outside/,
    ],
    ['an absolute path', async () => patched(await zip({ Qevil: 'x' }), 'Qevil', '/evil'), /leads outside/],
    ['a link that leads out', () => zip({ up: '..' }, { up: LINK }), /link "up" .* leads outside/],
    ['a file below a link', () => zip({ up: '..', 'up/evil': 'x' }, { up: LINK }), /cannot unpack/],
    [
      'damaged content',
      async () => patched(await zip({ a: 'hello' }, { a: { compress: false } }), 'hello', 'jello'),
      /"a" .* is damaged/,
    ],
  ])('refuses %s, and writes nothing outside', async (_, make, message) => {
    const dir = directory({ 'shop.war': await make() });
    await expect(unpack(dir.path('shop.war'), dir.path('out'))).rejects.toThrow(message);
    expect(dir.list().filter((name) => name !== 'out')).toEqual(['shop.war']);
  });

  it.each(['berth.archive.maxEntries', 'berth.archive.maxSize'])(
    'refuses an archive beyond %s before writing anything',
    async (limit) => {
      configureLimits(new Map([[limit, '2']]));
      defer(() => configureLimits(new Map()));
      const dir = directory({ 'shop.war': await zip({ a: '1', b: '2', c: '3' }) });
      await expect(unpack(dir.path('shop.war'), dir.path('out'))).rejects.toThrow(limit);
      expect(dir.exists('out')).toBe(false);
    },
  );

  it('stops an entry that is larger than it declares', async () => {
    const archive = await zip({ bomb: '0'.repeat(1_000_000) });
    archive.writeUInt32LE(10, archive.indexOf('PK\x01\x02', 0, 'latin1') + 24);
    await expect(unpacked(archive)).rejects.toThrow(/"bomb" .* too many bytes/);
  });
});
