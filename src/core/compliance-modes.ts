import { notices } from './notices.js';

/** Jetty's modes of leniency for HTTP, cookies and multipart bodies. Berth has one way for each, so a mode is just its name. */
export class HttpCompliance {
  static readonly RFC7230 = 'RFC7230';
  static readonly RFC7230_LEGACY = 'RFC7230_LEGACY';
  static readonly RFC2616 = 'RFC2616';
  static readonly RFC2616_LEGACY = 'RFC2616_LEGACY';
  static readonly RFC6265 = 'RFC6265';
  static readonly RFC2965 = 'RFC2965';
  static readonly RFC7578 = 'RFC7578';
  static readonly LEGACY = 'LEGACY';

  static from(name: string): string {
    return name;
  }

  static valueOf(name: string): string {
    return name;
  }
}

/** Node's parser is as strict as Jetty's strictest mode and is never made lenient, so any other mode is inert. */
export function acceptHttpCompliance(mode: unknown): void {
  if (mode !== null && !/^(RFC7230|RFC9110|STRICT)$/i.test(String(mode)))
    notices.inert(`HttpCompliance ${String(mode)}`);
}
