import type { Server } from '../../core/server.js';
import { type XmlSurface, setting } from '../../core/settings.js';
import { types } from '../../core/value-types.js';
import { type Phase, PhaseListener } from './phase-listener.js';

/** Stops the servers as soon as they have started, so that the exit code says whether they can. */
export class StopAfterStart extends PhaseListener {
  static override readonly settings = {
    target: setting(types.anything, 'The server to stop. Without one, all stop', { borrowed: true }),
  };
  static override readonly xml: XmlSurface = { constructors: [['target']] };

  declare target: unknown;
  override readonly actsInWorkers = true;

  async enter(phase: Phase, servers: readonly Server[]): Promise<void> {
    if (phase !== 'started') return;
    for (const server of servers) if (this.target === null || this.target === server) await server.stop();
  }
}
