// How acme-client reaches the authority. Its own transport has no timeout, cannot be cancelled, and sleeps through
// Retry-After in memory, where a restart forgets it.
import { Agent, request } from 'undici';
import { VERSION } from '../../core/version.js';

const TIMEOUT_MS = 30_000;
const MAX_RESPONSE_BYTES = 1024 * 1024;
/** The longest of Let's Encrypt's rate limits. */
const MAX_RETRY_AFTER_MS = 7 * 86_400_000;
/** RFC 8555 marks a rate limit by this type, and prescribes no status for it. */
const RATE_LIMITED = 'urn:ietf:params:acme:error:rateLimited';

/** The authority is overloaded, or a rate limit was reached. */
export class AuthorityBusy extends Error {
  /** How long it asks to be left alone; 0 if it did not say. */
  readonly retryAfterMs: number;

  constructor(message: string, retryAfterMs: number) {
    super(message);
    this.retryAfterMs = retryAfterMs;
  }
}

interface Reply {
  readonly status: number;
  readonly headers: object;
  readonly data: unknown;
}

export class Transport {
  /** The `Retry-After` of the latest response, which paces polling. */
  retryAfterMs = 0;
  readonly #agent: Agent;
  readonly #signal: AbortSignal;

  /** `trusted` is PEM, and takes the place of the public authorities. */
  constructor(trusted: string | null, signal: AbortSignal) {
    this.#signal = signal;
    this.#agent = new Agent({
      connect: { ca: trusted ?? undefined },
      headersTimeout: TIMEOUT_MS,
      bodyTimeout: TIMEOUT_MS,
      maxResponseSize: MAX_RESPONSE_BYTES,
    });
  }

  /** Has the signature of the method that it replaces. */
  readonly request = async (url: string, method: string, { data }: { data?: unknown } = {}): Promise<Reply> => {
    const {
      statusCode: status,
      headers,
      body,
    } = await request(url, {
      dispatcher: this.#agent,
      signal: this.#signal,
      method: method.toUpperCase(),
      headers: { 'user-agent': `Berth/${VERSION}`, 'content-type': 'application/jose+json' },
      body: data === undefined ? null : JSON.stringify(data),
    });
    const content = parsed(await body.text());
    this.retryAfterMs = retryAfterMs(String(headers['retry-after'] ?? ''));
    const { type, detail } = (content ?? {}) as { type?: unknown; detail?: unknown };
    const answered = `the authority answered ${status}`;
    if (status === 429 || status >= 500 || type === RATE_LIMITED)
      throw new AuthorityBusy(typeof detail === 'string' ? `${answered}: ${detail}` : answered, this.retryAfterMs);
    // A problem document is optional, and acme-client takes its whole message from the body.
    if (status >= 400 && !content) throw new Error(`${answered} at ${url}, and gave no reason`);
    return { status, headers, data: content };
  };

  close(): Promise<void> {
    return this.#agent.destroy();
  }
}

/** Certificates come as PEM, and all else as JSON. */
function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function retryAfterMs(header: string): number {
  const ms = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return ms > 0 ? Math.min(ms, MAX_RETRY_AFTER_MS) : 0;
}
