import { HttpError } from '../../core/errors.js';
import type { Handled, Handler } from '../../core/handler.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import type { Access } from './access.js';
import type { Action, AdminBoard } from './board.js';
import { CONTENT_SECURITY_POLICY } from './page-assets.js';
import { pageOf } from './page.js';
import { statusOf } from './status.js';

const TEXT = 'text/plain;charset=utf-8';
const OUTCOMES: Record<Action, string> = { redeploy: 'Redeployed', stop: 'Stopped', start: 'Started' };

/** Answers on the admin port. A refusal is one line of text, which the page and the command show as it is. */
export class AdminHandler implements Handler {
  readonly #board: AdminBoard;
  readonly #access: Access;

  constructor(board: AdminBoard, access: Access) {
    this.#board = board;
    this.#access = access;
  }

  handle(request: Request, response: Response): Handled {
    response.headers.set('Cache-Control', 'no-store');
    response.headers.set('X-Content-Type-Options', 'nosniff');
    response.headers.set('Cross-Origin-Resource-Policy', 'same-origin');
    response.headers.set('Content-Security-Policy', CONTENT_SECURITY_POLICY);
    return this.#route(request, response).then(
      () => true,
      (error: unknown) => {
        if (!(error instanceof HttpError)) throw error;
        send(response, TEXT, `${error.message}\n`, error.status);
        return true;
      },
    );
  }

  async #route(request: Request, response: Response): Promise<void> {
    const name = request.uri.canonicalPath.slice(1);
    if (Object.hasOwn(OUTCOMES, name)) return this.#act(name as Action, request, response);
    allow(['GET', 'HEAD'], request, response);
    if (name === 'live') return send(response, TEXT, 'live\n');
    if (name === 'ready' && !this.#board.ready) throw new HttpError(503, 'not ready');
    if (name === 'ready') return send(response, TEXT, 'ready\n');

    this.#access.verifyLook(request, response);
    if (name === 'metrics') {
      const { metricsOf } = await import('./metrics.js');
      const { contentType, text } = await metricsOf(await this.#board.survey(false));
      return send(response, contentType, text);
    }
    if (name !== '' && name !== 'status.json')
      throw new HttpError(404, 'This port has /, /status.json, /metrics, /live and /ready');
    const status = statusOf(await this.#board.survey(true));
    if (name === '') send(response, 'text/html;charset=utf-8', pageOf(status));
    else send(response, 'application/json', `${JSON.stringify(status, null, 2)}\n`);
  }

  async #act(action: Action, request: Request, response: Response): Promise<void> {
    allow(['POST'], request, response);
    this.#access.verifyAction(request, response);
    const wanted = new URLSearchParams(request.uri.query ?? '').get('context');
    if (!wanted) throw new HttpError(400, `Name the context, as in /${action}?context=shop`);
    send(response, TEXT, `${OUTCOMES[action]} ${await this.#board.command(action, wanted)}\n`);
  }
}

function allow(methods: readonly string[], request: Request, response: Response): void {
  if (methods.includes(request.method)) return;
  response.headers.set('Allow', methods.join(', '));
  throw new HttpError(405, `Use ${methods[0]}`);
}

function send(response: Response, type: string, body: string, status = 200): void {
  response.status = status;
  response.headers.set('Content-Type', type);
  response.end(body);
}
