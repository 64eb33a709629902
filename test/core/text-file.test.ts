import { describe, expect, it } from 'vitest';
import { configureLimits } from '#lib/core/limits.js';
import { notices } from '#lib/core/notices.js';
import { deobfuscate } from '#lib/core/obfuscation.js';
import { parseProperties } from '#lib/core/properties-file.js';
import { readTextFile } from '#lib/core/text-file.js';
import { defer } from '../support/cleanup.js';
import { directory } from '../support/directory.js';

const TEXT = 'name=café €\nnext\n';
const read = (content) => readTextFile(directory({ file: content }).path('file'));

describe('a text file', () => {
  it.each([
    ['UTF-8', TEXT],
    ['a byte-order mark', `\uFEFF${TEXT}`],
    ['CRLF', TEXT.replaceAll('\n', '\r\n')],
    ['UTF-16LE with a mark', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
    ['UTF-16LE without one', Buffer.from(TEXT, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\uFEFF${TEXT}`, 'utf16le').swap16()],
  ])('reads the same in %s', (_, content) => expect(read(content)).toBe(TEXT));

  it('that is not UTF-8 is read as Windows-1252, with a notice', () => {
    expect(read(Buffer.from(TEXT.replace('€', '\x80'), 'latin1'))).toBe(TEXT);
    expect(notices.take()).toMatchObject([{ text: expect.stringContaining('Windows-1252') }]);
  });

  it('that mixes UTF-8 with another encoding is refused at the odd line', () => {
    expect(() => read(Buffer.concat([Buffer.from(TEXT), Buffer.from('é', 'latin1')]))).toThrow(/file:3: .*not UTF-8/);
  });

  it('that declares another encoding than the UTF-8 that it holds gets a notice', () => {
    read('<?xml version="1.0" encoding="ISO-8859-1"?>é');
    expect(notices.take()).toMatchObject([{ text: expect.stringContaining('looks like UTF-8') }]);
  });

  it('is read in the encoding that its XML declaration names', () => {
    expect(read(Buffer.from('<?xml version="1.0" encoding="ISO-8859-2"?>\xb3', 'latin1'))).toMatch(/ł$/);
    expect(() => read('<?xml version="1.0" encoding="Klingon"?>')).toThrow(/file:1: unknown encoding "Klingon"/);
  });

  it('over the size limit is refused by the name of the limit', () => {
    configureLimits(new Map([['berth.config.maxFileSize', '10']]));
    defer(() => configureLimits(new Map()));
    expect(() => read(TEXT)).toThrow('berth.config.maxFileSize is 10');
    expect(() => readTextFile('/dev/zero')).toThrow('berth.config.maxFileSize is 10');
  });
});

describe('a properties file', () => {
  it.each([
    ['a = b ', 'a', 'b'],
    ['a:b:c', 'a', 'b:c'],
    ['  a b', 'a', 'b'],
    ['CN\\=x\\ y: 1', 'CN=x y', '1'],
    ['a=one, \\\n   two', 'a', 'one, two'],
    ['a=\\u00e9\\\\', 'a', 'é\\'],
    ['# no\n! no\na=b#c', 'a', 'b#c'],
  ])('reads %j', (text, name, value) => expect(parseProperties(text, 'f')).toMatchObject([{ name, value }]));

  it('names the line of a broken escape', () => {
    expect(() => parseProperties('\npath=C:\\users', 'f')).toThrow(/^f:2: /);
  });
});

it('an OBF: password is made plain, and any other is left alone', () => {
  expect(['OBF:1v2j1uum1xtv1zej1zer1xtn1uvk1v1v', '007'].map(deobfuscate)).toEqual(['password', '007']);
});
