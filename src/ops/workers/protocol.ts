// What the primary and a worker can ask of each other.
import type { Socket } from 'node:net';
import type { Binding, Listener } from '../../core/connection.js';
import type { Staffing } from './workers.js';

/** What a worker found in the configuration that it has started. */
export interface Readiness {
  /** Null if the `workers` module is no longer enabled. */
  readonly staffing: Staffing | null;
  /** The longest of its servers. */
  readonly stopTimeoutMs: number;
}

/** The files of applications, by whether they answer. */
export interface Applications {
  readonly serving: readonly string[];
  readonly failed: readonly string[];
}

/** A link's number, which is unique within its worker. */
export type LinkId = number;

export interface HubMethods {
  /** `hub` counts the servers of the configuration. The service is the export `name` of the module at `url`. */
  openLink(link: LinkId, hub: number, url: string, name: string): void;
  callLink(link: LinkId, method: string, args: unknown[]): Promise<unknown>;
  closeLink(link: LinkId): void;
}

export interface PrimaryMethods extends HubMethods {
  /** What to run. Only the process that starts workers knows the form of this. */
  briefing(): unknown;
  listen(key: string, binding: Binding): Promise<ReturnType<Listener['address']>>;
  unlisten(key: string): void;
  /** The answer to `offer`. */
  took(key: string, taken: boolean): void;
  ready(readiness: Readiness): void;
  /** Code has stopped the server, which is meant for all of it. */
  quit(): void;
  log(jsonLine: string): void;
  ping(): void;
}

export interface WorkerMethods {
  offer(socket: Socket, key: string): void;
  notifyLink(link: LinkId, event: unknown): void;
  applications(): Applications;
  /** Requests get `drainTimeoutMs` to finish, if that is more than the server's own `stopTimeout`. */
  stop(drainTimeoutMs: number): void;
  ping(): void;
}
