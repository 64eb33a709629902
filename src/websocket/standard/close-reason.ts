/** Why a connection was closed, in the standard API. A close code is its number. */
export class CloseReason {
  static readonly CloseCodes = Object.freeze({
    NORMAL_CLOSURE: 1000,
    GOING_AWAY: 1001,
    PROTOCOL_ERROR: 1002,
    CANNOT_ACCEPT: 1003,
    RESERVED: 1004,
    NO_STATUS_CODE: 1005,
    CLOSED_ABNORMALLY: 1006,
    NOT_CONSISTENT: 1007,
    VIOLATED_POLICY: 1008,
    TOO_BIG: 1009,
    NO_EXTENSION: 1010,
    UNEXPECTED_CONDITION: 1011,
    SERVICE_RESTART: 1012,
    TRY_AGAIN_LATER: 1013,
    TLS_HANDSHAKE_FAILURE: 1015,
  });

  readonly #code: number;
  readonly #phrase: string;

  constructor(code: number, phrase: string | null = null) {
    this.#code = code;
    this.#phrase = phrase ?? '';
  }

  getCloseCode(): number {
    return this.#code;
  }

  getReasonPhrase(): string {
    return this.#phrase;
  }

  toString(): string {
    return `${this.#code} ${this.#phrase}`.trim();
  }
}
