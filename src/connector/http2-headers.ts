// Between the header fields of HTTP/2 and those that handlers see, which are the same for every version.
import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http2';
import { HttpFields } from '../core/http-fields.js';

/** They speak of one HTTP/1.1 connection, and HTTP/2 forbids them. */
const HOP_BY_HOP = new Set([
  'connection',
  'keep-alive',
  'proxy-connection',
  'transfer-encoding',
  'upgrade',
  'te',
  'http2-settings',
]);
/** Node throws when one of these is repeated, so their lines are joined. */
const SINGLE_LINE = new RegExp(
  '^(access-control-(allow-credentials|max-age|request-method)|age|(proxy-)?authorization|date|dnt|etag|expires|from|host' +
    '|content-(encoding|language|length|location|md5|range|type)|if-.*|last-modified|location|max-forwards|range|referer' +
    '|retry-after|tk|upgrade-insecure-requests|user-agent|x-content-type-options)$',
);

/** Without pseudo-headers, with `:authority` as `host`, and with the cookies on one line as HTTP/1.1 has them. */
export function requestFields(head: IncomingHttpHeaders, rawHeaders: readonly string[]): HttpFields {
  const authority = head[':authority'];
  const raw = authority === undefined ? [] : ['host', authority];
  for (let i = 0; i < rawHeaders.length; i += 2) {
    const name = rawHeaders[i]!;
    const value = rawHeaders[i + 1]!;
    // A Host that contradicts the authority stays, and has the request refused.
    if (name[0] !== ':' && name !== 'cookie' && (name !== 'host' || value !== authority)) raw.push(name, value);
  }
  if (head.cookie !== undefined) raw.push('cookie', head.cookie);
  return new HttpFields(raw);
}

/** Response headers or trailers, as Node takes them. */
export function outgoingFields({ raw }: HttpFields): OutgoingHttpHeaders {
  const fields: Record<string, string | string[]> = {};
  for (let i = 0; i < raw.length; i += 2) {
    const name = sentName(raw[i]!);
    if (name === null) continue;
    // Clients refuse a response with blanks around a value, which HTTP/1.1 would let pass.
    const value = withoutBlanks(raw[i + 1]!);
    if (!Object.hasOwn(fields, name)) fields[name] = value;
    else if (!SINGLE_LINE.test(name)) fields[name] = [fields[name]!, value].flat();
    else if (fields[name] !== value) fields[name] += `, ${value}`;
  }
  return fields;
}

const MAX_REMEMBERED = 512;
/** A string that is made afresh has to be hashed again wherever Node uses it as a key, and the same few names recur. */
const sentNames = new Map<string, string | null>();

/** In lower case, or null for a header that is not sent. */
function sentName(name: string): string | null {
  let sent = sentNames.get(name);
  if (sent === undefined) {
    if (sentNames.size === MAX_REMEMBERED) sentNames.clear();
    sent = name.toLowerCase();
    sentNames.set(name, (sent = HOP_BY_HOP.has(sent) ? null : sent));
  }
  return sent;
}

function withoutBlanks(value: string): string {
  const padded = value.charCodeAt(0) <= 0x20 || value.charCodeAt(value.length - 1) <= 0x20;
  return padded ? value.replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, '') : value;
}
