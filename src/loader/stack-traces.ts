// What the process as a whole must know about loaded code: where a stack frame really is, and whose it is.
import { TraceMap, originalPositionFor } from '@jridgewell/trace-mapping';
import { logFailure, logger } from '../core/log.js';

export interface CodeOwner {
  /** Each file that it has run, with the source map if it was transpiled. */
  readonly sourceMaps: ReadonlyMap<string, string | null>;
  report(what: string, error: unknown): void;
}

const FRAME = /^(\s+at (?:.*? \(|async )?)((?:\/|[A-Z]:\\).*):(\d+):(\d+)(?=\)?$)/gm;

/** Newest first: while two versions of an application overlap, a file that both have is read as the new one's. */
const owners: CodeOwner[] = [];
const parsedMaps = new WeakMap<CodeOwner, Map<string, TraceMap>>();
let mapsStacks = false;

const onException = (error: unknown): void => reportStray('an exception was not caught', error);
const onRejection = (error: unknown): void => reportStray('a rejection was not handled', error);

/** From now on, stack traces show the owner's own lines, and its stray errors are logged and do not end the process. */
export function registerOwner(owner: CodeOwner): void {
  if (owners.includes(owner)) return;
  if (owners.unshift(owner) === 1) process.on('uncaughtException', onException).on('unhandledRejection', onRejection);
  parsedMaps.set(owner, new Map());
  if (!mapsStacks) mapStacks();
}

export function unregisterOwner(owner: CodeOwner): void {
  if (!owners.includes(owner)) return;
  owners.splice(owners.indexOf(owner), 1);
  if (owners.length === 0) process.off('uncaughtException', onException).off('unhandledRejection', onRejection);
}

/** V8 writes a stack out when it is first read. Call this on an error that will outlive its code's source maps. */
export function settleStack<T>(error: T): T {
  const seen = new Set<Error>();
  for (let each: unknown = error; each instanceof Error && !seen.has(each); each = each.cause) {
    seen.add(each);
    void each.stack;
  }
  return error;
}

function mapStacks(): void {
  mapsStacks = true;
  const format = Error.prepareStackTrace ?? ((error, sites) => [String(error), ...sites].join('\n    at '));
  Error.prepareStackTrace = (error, sites): unknown => {
    const stack: unknown = format(error, sites);
    return typeof stack === 'string' && owners.length > 0 ? stack.replace(FRAME, originalFrame) : stack;
  };
}

function originalFrame(frame: string, head: string, file: string, line: string, column: string): string {
  const owner = ownerOf(file);
  const json = owner?.sourceMaps.get(file);
  if (!owner || !json || Number(line) < 1) return frame;
  const maps = parsedMaps.get(owner)!;
  if (!maps.has(file)) maps.set(file, new TraceMap(json));
  const original = originalPositionFor(maps.get(file)!, {
    line: Number(line),
    column: Math.max(0, Number(column) - 1),
  });
  return original.line === null ? frame : `${head}${file}:${original.line}:${original.column + 1}`;
}

function ownerOf(file: string): CodeOwner | undefined {
  return owners.find(({ sourceMaps }) => sourceMaps.has(file));
}

/** An error with no frame of an application, such as a refused connection, may still be one's, so none is fatal. */
function reportStray(what: string, error: unknown): void {
  const frames = error instanceof Error ? [...String(error.stack).matchAll(FRAME)] : [];
  const owner = frames.map((frame) => ownerOf(frame[2]!)).find(Boolean);
  if (owner) owner.report(what, error);
  else logFailure(logger('app'), what, error);
}
