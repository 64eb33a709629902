// The entry point of a worker. It runs the primary's plan, with the primary's ports, services and log.
// When the primary is gone, node:cluster ends this process.
import type { Socket } from 'node:net';
import { redirectLog } from '../core/log.js';
import { notices } from '../core/notices.js';
import type { DeploymentState } from '../deploy/deployment.js';
import { deploymentsOf, idOf } from '../ops/deployments.js';
import { handOverSockets } from '../ops/service/socket-activation.js';
import { Channel, type Port } from '../ops/workers/channel.js';
import type { PrimaryMethods, WorkerMethods } from '../ops/workers/protocol.js';
import { RemoteLinks } from '../ops/workers/remote-hub.js';
import { RemotePorts } from '../ops/workers/remote-ports.js';
import type { Briefing } from './primary.js';
import { type Roots, staffingOf } from './roots.js';
import { runPlan } from './run.js';
import { applyLogLevels, logUncaughtErrors } from './serve.js';

/** What every worker would say while it starts. */
const ROUTINE_LINE =
  /^\{"level":"(info","time":"[^"]*","name":"(connector|deploy)|(info|warn)","time":"[^"]*","name":"(config|tls))"/;

const stop = new AbortController();
let servers: Roots['servers'] = [];

const primary: Channel<PrimaryMethods> = new Channel(process as Port, {
  offer: (socket: Socket, key) => ports.consider(socket, key),
  notifyLink: (link, event) => links.notify(link, event),
  applications: () => ({ serving: applicationsThatAre('started'), failed: applicationsThatAre('failed') }),
  stop(drainTimeoutMs) {
    for (const server of servers) server.stopTimeout = Math.max(server.stopTimeout, drainTimeoutMs);
    stop.abort();
  },
  ping() {},
} satisfies WorkerMethods);
const ports = new RemotePorts(primary);
const links = new RemoteLinks(primary);

function applicationsThatAre(state: DeploymentState): string[] {
  return servers
    .flatMap(deploymentsOf)
    .filter((each) => each.state === state)
    .map(idOf);
}

function work({ plan, documents, sockets, leading, noticed }: Briefing): Promise<number> {
  let repeating = !leading;
  redirectLog((line) => (repeating && ROUTINE_LINE.test(line)) || primary.tell('log', line));

  return runPlan(plan, {
    signal: stop.signal,
    inWorker: true,
    documents,
    prepare(roots) {
      ({ servers } = roots);
      applyLogLevels(plan);
      if (noticed) notices.take();
      handOverSockets(sockets, servers, roots.environment.ids);
      for (const [index, server] of servers.entries()) {
        server.hub = links.hubOf(index);
        for (const connector of server.connectors) connector.listen = ports.listen;
      }
      return null;
    },
    onPhase(phase, roots) {
      if (phase === 'started') {
        repeating = false;
        const stopTimeoutMs = Math.max(0, ...servers.map((each) => each.stopTimeout));
        primary.tell('ready', { staffing: staffingOf(roots!), stopTimeoutMs });
      }
      if (phase === 'stopping' && !stop.signal.aborted) primary.tell('quit');
    },
  });
}

// A terminal sends these two to the whole group, and the primary decides what follows.
process.on('SIGINT', () => {}).on('SIGHUP', () => {});
process.on('SIGTERM', () => stop.abort());
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
logUncaughtErrors();

const code = await work((await primary.call('briefing')) as Briefing);
// Its answer shows that the primary has all that was sent before.
await primary.call('ping');
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
process.exit(code);
