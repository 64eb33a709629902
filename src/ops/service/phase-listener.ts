import type { Server } from '../../core/server.js';
import { Component } from '../../core/component.js';

/** The life of the server process. `failed` takes the place of `started` and all that follows it. */
export type Phase = 'starting' | 'started' | 'stopping' | 'stopped' | 'failed';

/**
 * Something that belongs to the process more than to a server, and so acts before the first root starts and after the
 * last one stops. It is the root of an XML file, or a bean of a server. If it throws during the start, the start fails.
 */
export abstract class PhaseListener extends Component {
  /** With workers, a listener acts in the primary alone unless it says so here. */
  readonly actsInWorkers: boolean = false;

  abstract enter(phase: Phase, servers: readonly Server[]): void | Promise<void>;
}

/** Those that a static call in XML has made, and that therefore have no owner. The process takes them before it starts. */
export const unownedListeners: PhaseListener[] = [];
