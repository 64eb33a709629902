import type { ServletContext } from './context.js';

/** What is kept for one client between its requests. Once invalid, most methods throw an `IllegalStateException`. */
export interface HttpSession {
  getId(): string;
  isNew(): boolean;
  getCreationTime(): number;
  getLastAccessedTime(): number;
  /** Seconds; 0 or less is no limit. */
  getMaxInactiveInterval(): number;
  setMaxInactiveInterval(seconds: number): void;
  getServletContext(): ServletContext;
  getAttribute<T = unknown>(name: string): T | null;
  getAttributeNames(): string[];
  setAttribute(name: string, value: unknown): void;
  removeAttribute(name: string): void;
  invalidate(): void;
}

/** The session cookie. It can be changed until the application has started. */
export interface SessionCookieConfig {
  getName(): string;
  setName(name: string): void;
  getDomain(): string | null;
  setDomain(domain: string | null): void;
  getPath(): string | null;
  setPath(path: string | null): void;
  getComment(): string | null;
  setComment(comment: string | null): void;
  getMaxAge(): number;
  setMaxAge(seconds: number): void;
  isHttpOnly(): boolean;
  setHttpOnly(httpOnly: boolean): void;
  isSecure(): boolean;
  setSecure(secure: boolean): void;
  getAttribute(name: string): string | null;
  setAttribute(name: string, value: string | null): void;
  getAttributes(): Map<string, string>;
}
