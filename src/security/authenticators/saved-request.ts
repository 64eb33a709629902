// The request that a login interrupts, kept so that the client can go on with it afterwards.
import { Readable } from 'node:stream';
import { FORM_TYPE } from '../../core/form.js';
import { mediaTypeOf } from '../../core/header-values.js';
import { localPath } from '../../core/location.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { int } from '../../core/settings.js';
import { encodePath } from '../../core/uri.js';
import { SessionHandler } from '../../session/session-handler.js';
import type { Session } from '../../session/session.js';

const SAVED = 'org.eclipse.jetty.security.savedRequest';

export const maxSavedFormSize = int(
  'Bytes of a posted form that is kept during a login; a larger one must be sent again',
  {
    default: 16_384,
    min: 0,
  },
);

export interface SavedRequest {
  /** A path and query on this host, whatever the request looked like. */
  readonly location: string;
  /** The body is in Latin-1, a character for a byte. */
  readonly form: { readonly type: string; readonly body: string } | null;
}

export async function captureRequest(request: Request, maxFormSize: number): Promise<SavedRequest> {
  const type = request.headers.get('Content-Type') ?? '';
  const body = isFormPost(request) ? await request.peekBody(maxFormSize) : null;
  return { location: locationOf(request), form: body && { type, body: body.toString('latin1') } };
}

export function isFormPost({ method, headers }: Request): boolean {
  return method === 'POST' && mediaTypeOf(headers.get('Content-Type') ?? '') === FORM_TYPE;
}

export function saveRequest(session: Session, saved: SavedRequest | null): void {
  session.setAttribute(SAVED, saved);
}

export function savedRequest(session: Session): SavedRequest | null {
  return session.getAttribute(SAVED) as SavedRequest | null;
}

/** If this is the client coming back from its login, and it had been posting a form, makes the request that POST again. */
export function resumeRequest(session: Session, request: Request): void {
  const saved = savedRequest(session);
  if (saved?.location !== locationOf(request)) return;
  saveRequest(session, null);
  if (!saved.form || request.method !== 'GET') return;
  const body = Buffer.from(saved.form.body, 'latin1');
  request.method = 'POST';
  request.headers.set('Content-Type', saved.form.type);
  request.headers.set('Content-Length', body.length);
  request.body = Readable.from([body], { objectMode: false });
}

/** Sends the client to `location`, by GET. One that has shown no cookie may get the session's id in the URL. */
export function seeOther(request: Request, response: Response, location: string): void {
  response.headers.set('Cache-Control', 'no-store');
  response.redirect(
    request.method === 'GET' ? 302 : 303,
    SessionHandler.of(request)?.encodeURL(request, location) ?? location,
  );
}

/** A page of the request's context, given as `/page?query`, as a location. */
export function inContext(request: Request, page: string): string {
  return localPath(encodePath(request.contextPath) + page);
}

function locationOf({ uri }: Request): string {
  // The session's id changes at the login, so one in the path would be out of date.
  const path = localPath(uri.encodedPathBelow().replace(/;jsessionid=[^;/]*/gi, ''));
  return uri.query === null ? path : `${path}?${uri.query}`;
}
