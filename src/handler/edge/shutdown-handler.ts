import { AddressSet } from '../../core/address-set.js';
import { sameSecret } from '../../core/constant-time.js';
import { ConfigError } from '../../core/errors.js';
import { type Handled, HandlerWrapper } from '../../core/handler.js';
import { logger } from '../../core/log.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { type Options, type XmlSurface, bool, method, text } from '../../core/settings.js';
import { types } from '../../core/value-types.js';

const log = logger('server');

/** Stops the server on `POST /shutdown?token=…` from this machine. */
export class ShutdownHandler extends HandlerWrapper {
  static override readonly settings = {
    shutdownToken: text('What the token parameter must be', { secret: true }),
    shutdownPath: text('The path that it answers', { default: '/shutdown' }),
    exitJvm: bool('End the process once the server has stopped', { aliases: ['exitJVM'] }),
    ...HandlerWrapper.settings,
  };

  static override readonly xml: XmlSurface = {
    constructors: [
      ['shutdownToken'],
      ['server', 'shutdownToken'],
      ['shutdownToken', 'exitJvm'],
      ['shutdownToken', 'exitJvm', 'sendShutdownAtStart'],
      ['handler', 'shutdownPath', 'shutdownToken', 'exitJvm'],
    ],
    methods: {
      setSendShutdownAtStart: method([types.boolean], (_: ShutdownHandler, on) => {
        if (on) throw new ConfigError('sendShutdownAtStart is not supported: stop the old server first, with --stop');
      }),
    },
  };

  declare shutdownToken: string | null;
  declare shutdownPath: string;
  declare exitJvm: boolean;

  readonly #loopback = new AddressSet(['127.0.0.0/8', '::1']);

  constructor(options: Options<typeof ShutdownHandler.settings> = {}) {
    super(options);
  }

  override handle(request: Request, response: Response): Handled {
    if (request.pathInContext !== this.shutdownPath) return super.handle(request, response);
    if (request.method !== 'POST') response.sendError(400, 'Use POST');
    else if (!this.#isAuthorized(request)) {
      log.warn(`Refused to shut down for ${request.remoteAddress}: it takes the token, from a loopback address`);
      response.sendError(401);
    } else {
      log.info(`Shutting down at the request of ${request.remoteAddress}`);
      // A worker that exits is replaced, whereas one whose server stops has the primary end them all.
      const exits = this.exitJvm && !this.server.hub.clustered;
      response.onComplete(() => void this.server.stop().then(() => exits && process.exit(0)));
      response.headers.set('Content-Type', 'text/plain;charset=utf-8');
      response.headers.set('Connection', 'close');
      response.end('Shutdown triggered');
    }
    return true;
  }

  protected override load(): void {
    if (!this.shutdownToken) throw new ConfigError('ShutdownHandler needs a shutdownToken');
  }

  #isAuthorized(request: Request): boolean {
    const given = new URLSearchParams(request.uri.query ?? '').get('token') ?? '';
    const addresses = [request.connection.peerAddress, request.remoteAddress];
    return sameSecret(given, this.shutdownToken!) && addresses.every((each) => this.#loopback.has(each));
  }
}
