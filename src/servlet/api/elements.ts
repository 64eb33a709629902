// What annotations say, as values that code can pass to a registration.
import { IllegalArgumentException } from './exceptions.js';

/** Where a servlet's uploads go, and how large they may be. A size of -1 is no limit of the servlet's own. */
export class MultipartConfigElement {
  readonly location: string;
  readonly maxFileSize: number;
  readonly maxRequestSize: number;
  /** A file larger than this goes to disk. */
  readonly fileSizeThreshold: number;

  constructor(location: string | null = '', maxFileSize = -1, maxRequestSize = -1, fileSizeThreshold = 0) {
    this.location = location ?? '';
    [this.maxFileSize, this.maxRequestSize, this.fileSizeThreshold] = [
      sizeOf('maxFileSize', maxFileSize),
      sizeOf('maxRequestSize', maxRequestSize),
      sizeOf('fileSizeThreshold', fileSizeThreshold),
    ];
  }

  getLocation(): string {
    return this.location;
  }

  getMaxFileSize(): number {
    return this.maxFileSize;
  }

  getMaxRequestSize(): number {
    return this.maxRequestSize;
  }

  getFileSizeThreshold(): number {
    return this.fileSizeThreshold;
  }
}

function sizeOf(name: string, size: number): number {
  if (Number.isInteger(Number(size))) return Number(size);
  throw new IllegalArgumentException(`${name} must be a number of bytes, not "${size}"`);
}

type EmptyRoleSemantic = 'PERMIT' | 'DENY';
type TransportGuarantee = 'NONE' | 'CONFIDENTIAL';

/**
 * Who may call, and whether only over TLS. It takes a semantic, a guarantee and roles, in that order;
 * either of the first two may be left out.
 *
 * @example new HttpConstraintElement('CONFIDENTIAL', 'admin', 'auditor')
 */
export class HttpConstraintElement {
  readonly #semantic: EmptyRoleSemantic;
  readonly #guarantee: TransportGuarantee;
  readonly #roles: string[];

  constructor(...words: string[]) {
    const given = words.flat();
    const take = <Word extends string>(...choices: Word[]): Word =>
      choices.includes(given[0] as Word) ? (given.shift() as Word) : choices[0]!;
    this.#semantic = take('PERMIT', 'DENY');
    this.#guarantee = take('NONE', 'CONFIDENTIAL');
    this.#roles = given;
    if (this.#semantic === 'DENY' && given.length > 0) throw new IllegalArgumentException('DENY cannot have roles');
  }

  getEmptyRoleSemantic(): EmptyRoleSemantic {
    return this.#semantic;
  }

  getTransportGuarantee(): TransportGuarantee {
    return this.#guarantee;
  }

  getRolesAllowed(): string[] {
    return [...this.#roles];
  }
}

function wordsOf(constraint: HttpConstraintElement): string[] {
  return [constraint.getEmptyRoleSemantic(), constraint.getTransportGuarantee(), ...constraint.getRolesAllowed()];
}

/** A constraint for one HTTP method. */
export class HttpMethodConstraintElement extends HttpConstraintElement {
  readonly #method: string;

  constructor(method: string, constraint = new HttpConstraintElement()) {
    super(...wordsOf(constraint));
    if (!method) throw new IllegalArgumentException('A method constraint needs a method');
    this.#method = method;
  }

  getMethodName(): string {
    return this.#method;
  }
}

/** The constraints of a servlet: one for each of some methods, and one for all others. */
export class ServletSecurityElement extends HttpConstraintElement {
  readonly #methods: HttpMethodConstraintElement[];

  constructor(
    constraint: HttpConstraintElement | Iterable<HttpMethodConstraintElement> = [],
    methodConstraints: Iterable<HttpMethodConstraintElement> | null = null,
  ) {
    const general = constraint instanceof HttpConstraintElement;
    super(...(general ? wordsOf(constraint) : []));
    this.#methods = [...(general ? (methodConstraints ?? []) : constraint)];
    if (new Set(this.getMethodNames()).size < this.#methods.length) {
      throw new IllegalArgumentException('A method has two constraints');
    }
  }

  getHttpMethodConstraints(): HttpMethodConstraintElement[] {
    return [...this.#methods];
  }

  getMethodNames(): string[] {
    return this.#methods.map((each) => each.getMethodName());
  }
}
