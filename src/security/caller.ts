// On a public page Jetty finds out who is calling only when a servlet asks. Logout pages that invalidate the session,
// and login pages that replace one user with another, rely on that. Berth knows beforehand, and answers as if it did not.
import { type Request, RequestSlot, type User } from '../core/request.js';
import type { Session } from '../session/session.js';

const unasked = new RequestSlot<{ readonly session: Session | null }>();

/** No constraint has needed `request.user`. `session` is the one that keeps their login, if any does. */
export function deferCaller(request: Request, session: Session | null): void {
  unasked.set(request, { session });
}

/** From now on `request.user` holds, whatever becomes of the session. */
export function settleCaller(request: Request): void {
  if (unasked.get(request)) unasked.set(request, null);
}

/** The caller, as the Servlet API tells of them. */
export function callerOf(request: Request): User | null {
  if (unasked.get(request)?.session?.valid === false) request.user = null;
  settleCaller(request);
  return request.user;
}

/** Whether it is too late to log another in. */
export function hasSettledCaller(request: Request): boolean {
  return request.user !== null && !unasked.get(request);
}
