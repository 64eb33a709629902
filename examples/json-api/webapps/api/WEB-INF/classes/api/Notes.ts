import { json } from 'node:stream/consumers';
import { HttpServlet, type HttpServletRequest, type HttpServletResponse } from 'berth/servlet';
import { sendJson } from './json.js';

const MAX_BODY_BYTES = 1024;
const KEPT_NOTES = 100;

/** The latest notes. A POST of `{ "text": "…" }` adds one. */
export default class Notes extends HttpServlet {
  #notes: string[] = [];

  override doGet(_request: HttpServletRequest, response: HttpServletResponse): void {
    sendJson(response, 200, { notes: this.#notes });
  }

  override async doPost(request: HttpServletRequest, response: HttpServletResponse): Promise<void> {
    const length = request.getContentLength();
    if (length < 0 || length > MAX_BODY_BYTES) {
      return sendJson(response, 413, { error: `Send a Content-Length of at most ${MAX_BODY_BYTES}` });
    }
    const body = (await json(request.getInputStream()).catch(() => null)) as { text?: unknown } | null;
    if (typeof body?.text !== 'string') return sendJson(response, 400, { error: 'Send JSON with a text' });
    this.#notes = [...this.#notes, body.text].slice(-KEPT_NOTES);
    sendJson(response, 201, { notes: this.#notes });
  }
}
