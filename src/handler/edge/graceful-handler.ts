import { type Handled, HandlerWrapper } from '../../core/handler.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';

/** Once a stop has begun, refuses new requests on open connections. The server lets running ones finish in any case. */
export class GracefulHandler extends HandlerWrapper {
  override handle(request: Request, response: Response): Handled {
    // A worker also drains when it is replaced, which must cost no request.
    if (request.connection.connector.draining && !this.server.hub.clustered) {
      // A client that kept the connection would be refused for ever.
      response.headers.set('Connection', 'close');
      response.sendError(503, 'The server is stopping');
      return true;
    }

    return super.handle(request, response);
  }
}
