// The static helpers that Jetty's own files call.
import { resolve } from 'node:path';
import { deobfuscate } from '../../core/obfuscation.js';
import { splitList } from '../grammar.js';
import { argumentOf, valueClass } from './value-class.js';

const reveal = (password: unknown): string => argumentOf('Password', () => deobfuscate(String(password ?? '')));

/** A password is its text in the clear. */
export const Password = valueClass('Password', reveal, {
  deobfuscate: (password: unknown) => reveal(`OBF:${String(password).replace(/^OBF:/, '')}`),
});

export const StringUtil = valueClass('StringUtil', null, {
  csvSplit: (text: string | null) => (text === null ? null : splitList(text)),
  arrayFromString: (text: string | null) => splitList((text ?? '').replace(/^\[(.*)\]$/s, '$1')),
  nonNull: (text: string | null) => text ?? '',
  isBlank: (text: string | null) => !text?.trim(),
  isNotBlank: (text: string | null) => Boolean(text?.trim()),
});

export const XmlConfiguration = valueClass('XmlConfiguration', null, {
  resolvePath: (directory: unknown, path: unknown) =>
    path === null ? null : resolve(String(directory ?? ''), String(path)),
  normalizeURI: (uri: unknown) => String(uri).replace(/\/$/, ''),
});
