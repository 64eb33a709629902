// Java's exceptions, by the same names and in the same hierarchy, so that `<exception-type>` keeps its meaning.

/** The root of the exceptions below. */
export class Exception extends Error {
  /** Takes a message, a cause, or both. */
  constructor(message?: string | Error | null, cause?: unknown) {
    const reason = message instanceof Error ? message : cause;
    super(message ? String(message) : '', reason === undefined || reason === null ? undefined : { cause: reason });
    Object.defineProperty(this, 'name', { value: new.target.name, writable: true, configurable: true });
  }

  getMessage(): string | null {
    return this.message || null;
  }

  getCause(): unknown {
    return this.cause ?? null;
  }
}

/** A servlet or filter could not do its work. Error pages also match its cause. */
export class ServletException extends Exception {
  getRootCause(): unknown {
    return this.getCause();
  }
}

/** Takes a servlet out of service: for good (404), or for `seconds` (503). */
export class UnavailableException extends ServletException {
  readonly #seconds: number | null;

  constructor(message?: string, seconds?: number) {
    super(message);
    this.#seconds = seconds ?? null;
  }

  isPermanent(): boolean {
    return this.#seconds === null;
  }

  /** -1 if it is permanent, or there is no estimate. */
  getUnavailableSeconds(): number {
    return this.#seconds !== null && this.#seconds > 0 ? this.#seconds : -1;
  }
}

/** Reading or writing failed, or the client has gone. */
export class IOException extends Exception {}
/** An included file does not exist. */
export class FileNotFoundException extends IOException {}
/** The path of a resource does not start with a slash. */
export class MalformedURLException extends IOException {}
/** A charset is unknown. */
export class UnsupportedEncodingException extends IOException {}
/** The root of the unchecked exceptions. */
export class RuntimeException extends Exception {}
/** A method was called at a time when it cannot be. */
export class IllegalStateException extends RuntimeException {}
/** A method was given a value that it cannot take. */
export class IllegalArgumentException extends RuntimeException {}
/** Text is not a number. */
export class NumberFormatException extends IllegalArgumentException {}
/** The container does not offer this. */
export class UnsupportedOperationException extends RuntimeException {}

/** The client is at fault. Unless it is caught, the client gets `status` and the message. */
export class BadMessageException extends RuntimeException {
  readonly status: number;

  constructor(status: number, message: string, cause?: unknown) {
    super(message, cause);
    this.status = status;
  }
}
