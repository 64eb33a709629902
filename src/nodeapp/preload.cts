// Runs inside a hosted application, ahead of its own code. It is copied next to the socket, so it imports only Node.
import cluster = require('node:cluster');
import fs = require('node:fs');
import http = require('node:http');
import net = require('node:net');
import path = require('node:path');

const SOCKET = path.join(__dirname, 'http.sock');
/** Set when the application has several servers, and the descriptor says which one is meant. */
const chosenPort = process.env.BERTH_APP_PORT;
const IS_WORKER = (cluster as { isWorker?: boolean }).isWorker === true;
const listen = net.Server.prototype.listen as (this: net.Server, ...args: unknown[]) => net.Server;

/** The most that Linux allows by default. Where TCP would make a client wait, a full Unix socket refuses it. */
const BACKLOG = 4096;

let claimant: http.Server | null = null;
/** In a cluster's worker, `listening` comes only with the primary's answer. */
let claimIsPending = false;
let spares = 0;

// The first HTTP server gets the socket that Berth forwards to, whatever port it asks for.
http.Server.prototype.listen = function (this: http.Server, ...args: unknown[]): http.Server {
  const port = portOf(args[0]);
  const inherited = !claimant && !IS_WORKER && fs.existsSync(SOCKET);
  const claims = !claimIsPending && !claimant?.listening && (chosenPort === undefined || Number(chosenPort) === port);
  // A subprocess, or a further server on a port of the system's choosing, is the application's own business.
  if (port === null || inherited || (!claims && port === 0)) return listen.apply(this, args) as http.Server;

  if (claims) {
    claimIsPending = IS_WORKER;
    claimant = showClients(this).prependOnceListener('listening', () => (claimIsPending = false));
  }
  // Further servers on fixed ports get sockets too. On their ports they would collide with the next version.
  listen.call(
    this,
    { path: claims ? SOCKET : `${SOCKET}.${process.pid}.${++spares}`, backlog: BACKLOG },
    ...args.filter((arg) => typeof arg === 'function'),
  );
  const address = { address: '127.0.0.1', family: 'IPv4', port: port || Number(process.env.PORT) };
  this.address = () => (this.listening ? address : null);
  return this;
};

/** The port that `listen` is asked for: 0 for any, and null for a path or a handle. */
function portOf(first: unknown): number | null {
  if (first === undefined || first === null || typeof first === 'function') return 0;
  if (typeof first === 'object' && !('port' in first) && !('host' in first)) return null;
  const port = Number((typeof first === 'object' ? (first as net.ListenOptions).port : first) ?? 0);
  return Number.isInteger(port) ? port : null;
}

/** A connection from Berth carries one request at a time, so for that long its socket can pose as the client's. */
function showClients(server: http.Server): http.Server {
  const emit = server.emit.bind(server) as (event: string, ...args: unknown[]) => boolean;
  server.emit = (event: string, ...args: unknown[]): boolean => {
    if (event === 'connection') makeAssignable(args[0] as net.Socket);
    else if (event === 'request' || event === 'upgrade') {
      const { headers, socket } = args[0] as http.IncomingMessage;
      const client = socket as unknown as Record<(typeof CLIENT_FIELDS)[number], unknown>;
      const address = String(headers['x-forwarded-for'] ?? '127.0.0.1');
      client.remoteAddress = address;
      client.remoteFamily = address.includes(':') ? 'IPv6' : 'IPv4';
      client.localPort = Number(headers['x-forwarded-port']);
      client.encrypted = headers['x-forwarded-proto'] === 'https' || undefined;
    }
    return emit(event, ...args);
  };
  // Only Berth connects, and it closes what it does not need. A timeout here could only race with a request.
  server.keepAliveTimeout = 0;
  return server;
}

const CLIENT_FIELDS = ['remoteAddress', 'remoteFamily', 'localPort', 'encrypted'] as const;

function makeAssignable(socket: net.Socket): void {
  for (const name of CLIENT_FIELDS)
    Object.defineProperty(socket, name, { value: undefined, writable: true, configurable: true });
}
