import { parseHttpDate } from '../../core/header-values.js';
import type { HttpFields } from '../../core/http-fields.js';

export interface Validators {
  readonly etag: string | null;
  readonly modifiedMs: number;
}

/** 304 or 412 if the request's conditions call for it, in the order of RFC 9110; otherwise null. */
export function failedPrecondition(
  method: string,
  headers: HttpFields,
  { etag, modifiedMs }: Validators,
): 304 | 412 | null {
  const isRead = method === 'GET' || method === 'HEAD';
  if (headers.has('If-Match')) {
    if (!holdsTag(headers.getList('If-Match'), etag)) return 412;
  } else if (isNewerThan(modifiedMs, headers.get('If-Unmodified-Since')) === true) return 412;

  if (headers.has('If-None-Match'))
    return holdsTag(headers.getList('If-None-Match'), etag) ? (isRead ? 304 : 412) : null;
  return isRead && isNewerThan(modifiedMs, headers.get('If-Modified-Since')) === false ? 304 : null;
}

/** Whether a `Range` still applies: there is no `If-Range`, or it names this version. */
export function isRangeCurrent(headers: HttpFields, { etag, modifiedMs }: Validators): boolean {
  const validator = headers.get('If-Range');
  if (validator === null) return true;
  return validator.endsWith('"') ? validator === etag : parseHttpDate(validator) === wholeSeconds(modifiedMs);
}

function holdsTag(tags: readonly string[], etag: string | null): boolean {
  return tags.some((tag) => tag === '*' || tag.replace(/^W\//, '') === etag?.replace(/^W\//, ''));
}

/** Null when there is no date to compare with. */
function isNewerThan(modifiedMs: number, date: string | null): boolean | null {
  const ms = date === null ? null : parseHttpDate(date);
  return ms === null ? null : wholeSeconds(modifiedMs) > ms;
}

function wholeSeconds(ms: number): number {
  return Math.floor(ms / 1000) * 1000;
}
