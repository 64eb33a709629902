import { createHash } from 'node:crypto';

export function md5(text: string, encoding: 'utf8' | 'latin1'): string {
  return createHash('md5').update(text, encoding).digest('hex');
}

/** The hashes that `text` may be known by: browsers hash its UTF-8, and Jetty its Latin-1. */
export function md5Spellings(text: string): string[] {
  const latin1Differs = /[\x80-\xff]/.test(text) && !/[\u0100-\uffff]/.test(text);
  return latin1Differs ? [md5(text, 'utf8'), md5(text, 'latin1')] : [md5(text, 'utf8')];
}
