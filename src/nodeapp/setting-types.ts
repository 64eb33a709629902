import { ConfigError } from '../core/errors.js';
import { type ValueType, types } from '../core/value-types.js';

const WORD = /(?:[^\s"']+|"[^"]*"|'[^']*')+/y;

/** A list, or text that is split at blanks outside quotes. Nothing in it is expanded. */
export const words: ValueType<string[]> = {
  name: 'words',
  convert(value) {
    if (typeof value !== 'string') return types.listOf(types.text).convert(value);
    const found: string[] = [];
    for (let rest = value.trim(); rest !== ''; rest = rest.slice(WORD.lastIndex).trimStart()) {
      WORD.lastIndex = 0;
      const word = WORD.exec(rest)?.[0];
      if (word === undefined) throw new ConfigError('has a quote that is not closed');
      found.push(word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
    }
    return found;
  },
};

/** Bytes, from a number or from text such as `512M`. */
export const byteSize: ValueType<number> = {
  name: 'size',
  convert(value) {
    const [, digits, unit = ''] = /^(\d+(?:\.\d+)?)\s*([kmg]?)i?b?$/i.exec(types.text.convert(value).trim()) ?? [];
    if (digits === undefined) throw new ConfigError(`must be a size such as 512M or 2G, not "${String(value)}"`);
    return Math.round(Number(digits) * 1024 ** ['', 'k', 'm', 'g'].indexOf(unit.toLowerCase()));
  },
};
