// A directory is answered with its welcome file, whose own path the security handlers on the way have not seen.
import type { Handled } from './handler.js';
import { type Request, RequestSlot } from './request.js';
import type { Response } from './response.js';

/** Calls `serve` if the caller may have the canonical `path`, and otherwise answers the request. */
export type WelcomeGuard = (path: string, response: Response, serve: () => Handled) => Handled;

const guards = new RequestSlot<WelcomeGuard>();

/** For a security handler that passes a request on: ask `guard` before serving a welcome file. Earlier guards go first. */
export function addWelcomeGuard(request: Request, guard: WelcomeGuard): void {
  const outer = guards.get(request);
  guards.set(
    request,
    outer ? (path, response, serve) => outer(path, response, () => guard(path, response, serve)) : guard,
  );
}

/**
 * Calls `serve` if the constraints on the welcome file at `pathInContext` admit the caller.
 * If they do not, the request gets the challenge or refusal that asking for the file itself would get.
 */
export function guardWelcomeFile(
  request: Request,
  response: Response,
  pathInContext: string,
  serve: () => Handled,
): Handled {
  const guard = guards.get(request);
  return guard ? guard(request.contextPath + pathInContext, response, serve) : serve();
}
