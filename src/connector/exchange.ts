// From a protocol's stream to the server's handlers. Every version of HTTP comes through here.
import { type Authority, defaultPortOf, parseAuthority } from '../core/authority.js';
import type { Connection } from '../core/connection.js';
import { HttpError } from '../core/errors.js';
import type { Handled } from '../core/handler.js';
import type { HttpConfiguration } from '../core/http-configuration.js';
import type { HttpStream } from '../core/http-stream.js';
import { Request } from '../core/request.js';
import { Response } from '../core/response.js';
import { HttpURI } from '../core/uri.js';
import { VERSION } from '../core/version.js';

const PRODUCT = `Berth/${VERSION}`;
const ABSOLUTE_FORM = /^https?:\/\/([^/?#@]*@)?([^/?#]*)(.*)$/i;

/** Makes the request and response of `stream`. The protocol calls `serve` next, and `response.complete` at the end. */
export function beginExchange(connection: Connection, configuration: HttpConfiguration, stream: HttpStream): Response {
  const response = new Response(new Request(connection, configuration, stream));
  if (configuration.sendServerVersion) response.headers.add('Server', PRODUCT);
  if (configuration.sendXPoweredBy) response.headers.add('X-Powered-By', PRODUCT);
  connection.connector.server.watch(response);
  return response;
}

/** Verifies the request, customizes it and hands it to the server. Whatever happens, the client is answered. */
export function serve(response: Response): void {
  try {
    readTarget(response.request);
  } catch (error) {
    return refuse(response, error);
  }
  try {
    const handled = handle(response.request, response, 0);
    if (handled === true) return;
    if (!(handled instanceof Promise)) return notFoundUnless(handled, response);
    handled.then(
      (taken) => notFoundUnless(taken, response),
      (error: unknown) => response.fail(error),
    );
  } catch (error) {
    response.fail(error);
  }
}

/** The refusal of a head that is too large: 414 if its target alone is, and otherwise 431. */
export function headTooLarge(status: 414 | 431, limit: number): HttpError {
  return new HttpError(status, `The request head exceeds ${limit} bytes (requestHeaderSize)`);
}

/** Answers a malformed request, and ends an HTTP/1 connection: what follows on it may be misread too. */
export function refuse(response: Response, refusal: unknown): void {
  if (response.request.protocol !== 'HTTP/2.0') response.headers.set('Connection', 'close');
  response.fail(refusal);
}

function handle(request: Request, response: Response, firstCustomizer: number): Handled {
  const { customizers } = request.configuration;
  for (let i = firstCustomizer; i < customizers.length && !response.committed; i++) {
    const pending = customizers[i]!.customize(request, response);
    if (pending instanceof Promise) return pending.then(() => handle(request, response, i + 1));
  }
  if (response.committed || request.error) return true;
  if (request.uri.path !== '*') return request.connection.connector.server.handle(request, response);
  response.end();
  return true;
}

function notFoundUnless(taken: boolean, response: Response): void {
  if (!taken && !response.committed) response.sendError(404);
}

function readTarget(request: Request): void {
  const { configuration, stream } = request;
  let { target } = stream;
  let authority = hostOf(request);
  // Node reads the target as Latin-1, and clients that do not encode send UTF-8.
  if (/[\x80-\xff]/.test(target)) target = Buffer.from(target, 'latin1').toString();

  if (target[0] !== '/' && !(target === '*' && request.method === 'OPTIONS')) {
    const [, userInfo, hostPort = '', rest = ''] = ABSOLUTE_FORM.exec(target) ?? [];
    const named = parseAuthority(hostPort);
    if (!named) throw new HttpError(400, 'The request target is not a path or an http URL');
    if (userInfo) configuration.uriCompliance.verify(['USER_INFO']);
    if (authority && authority.host.toLowerCase() !== named.host.toLowerCase()) {
      throw new HttpError(400, 'The Host header and the request target name different hosts');
    }
    [authority, target] = [named, rest[0] === '/' ? rest : `/${rest}`];
  }

  authority ??= configuration.serverAuthority;
  if (authority) {
    request.serverName = authority.host;
    request.serverPort = authority.port ?? defaultPortOf(request.scheme);
  }
  request.uri = HttpURI.from(target);
  if (request.uri.violations.length > 0) configuration.uriCompliance.verify(request.uri.violations);
}

// Nearly every request names the same host as the one before.
let lastHost = '';
let lastAuthority: Authority | null = null;

function hostOf({ headers, protocol }: Request): Authority | null {
  const hosts = headers.getAll('Host');
  if (hosts.length === 0 && protocol === 'HTTP/1.0') return null;
  if (hosts.length !== 1) throw new HttpError(400, 'A request needs exactly one Host header');
  if (hosts[0] !== lastHost) lastAuthority = parseAuthority((lastHost = hosts[0]!));
  if (!lastAuthority) throw new HttpError(400, 'The Host header is not a host and port');
  return lastAuthority;
}
