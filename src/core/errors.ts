/** A place in a user's file. */
export interface Origin {
  readonly file: string;
  readonly line?: number;
}

/**
 * A user's mistake. It is reported as `file:line: message`, and never with a stack trace.
 * The reason says what is wrong and, where it can, what to do.
 */
export class ConfigError extends Error {
  override readonly name: string = 'ConfigError';
  readonly reason: string;
  readonly origin: Origin | null;

  constructor(reason: string, origin: Origin | null = null, options?: ErrorOptions) {
    super(origin ? `${describeOrigin(origin)}: ${reason}` : reason, options);
    this.reason = reason;
    this.origin = origin;
  }
}

/** A request that is refused with `status`. The client is shown the message. */
export class HttpError extends Error {
  override readonly name: string = 'HttpError';
  readonly status: number;

  constructor(status: number, message: string, options?: ErrorOptions) {
    super(message, options);
    this.status = status;
  }
}

/** Gives a user's mistake the place where it was made, unless it knows a better one. Other errors pass unchanged. */
export function located(error: unknown, origin: Origin | null): unknown {
  if (!(error instanceof ConfigError) || error.origin || !origin) return error;
  return new ConfigError(error.reason, origin, { cause: error.cause });
}

/** `file:line`, with the file relative to the working directory when it lies below it. */
export function describeOrigin({ file, line }: Origin): string {
  const here = `${process.cwd()}/`;
  const name = file.startsWith(here) ? file.slice(here.length) : file;
  return line === undefined ? name : `${name}:${line}`;
}

/** The message of anything thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | null | undefined)?.code;
}

const SYSTEM_REASONS: Record<string, string> = {
  ENOENT: 'it does not exist',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EISDIR: 'it is a directory',
  ENOTDIR: 'part of its path is not a directory',
  ELOOP: 'its symbolic links form a loop',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
  EMFILE: 'no file descriptor is left (raise ulimit -n)',
};

/** Why a file operation failed, to follow "cannot read x: ". */
export function reasonOf(error: unknown): string {
  return SYSTEM_REASONS[codeOf(error) ?? ''] ?? messageOf(error);
}
