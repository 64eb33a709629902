import { fileURLToPath } from 'node:url';
import type { Origin } from '../core/errors.js';

const SHIPPED_FILES = fileURLToPath(new URL('../../etc/', import.meta.url));

/** Whether a place is in one of the files that come with Berth, about which an operator can do nothing. */
export function isShipped({ file }: Origin): boolean {
  return file.startsWith(SHIPPED_FILES);
}
