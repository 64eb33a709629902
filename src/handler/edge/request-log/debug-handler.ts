import { join } from 'node:path';
import { type Handled, HandlerWrapper } from '../../../core/handler.js';
import type { HttpFields } from '../../../core/http-fields.js';
import type { Request } from '../../../core/request.js';
import type { Response } from '../../../core/response.js';
import { type Options, type XmlSurface, bool, method, setting } from '../../../core/settings.js';
import { types } from '../../../core/value-types.js';
import { escapeLogText } from './log-format.js';
import { type LineWriter, RequestLogWriter } from './writers.js';

const SECRET_HEADER = /authorization|cookie|token|secret|key/i;

/** Logs each request as it arrives and again as it ends, which shows those that never do. */
export class DebugHandler extends HandlerWrapper {
  static override readonly settings = {
    writer: setting(types.implementing<LineWriter>('Writer', 'write'), 'Where lines go', {
      default: () => new RequestLogWriter({ filename: 'logs/yyyy_mm_dd.debug.log', append: true }),
    }),
    showHeaders: bool('Log the headers too, without the values of those that hold credentials'),
    ...HandlerWrapper.settings,
  };

  static override readonly xml: XmlSurface = {
    methods: {
      // Jetty's files give a RolloverFileOutputStream, of which Berth keeps the directory and the days.
      setOutputStream: method(
        [types.implementing<{ dir: string; retainDays: number; enter(): void }>('RolloverFileOutputStream', 'enter')],
        (self: DebugHandler, { dir, retainDays }) => {
          self.writer = new RequestLogWriter({ filename: join(dir, 'yyyy_mm_dd.debug.log'), retainDays, append: true });
        },
      ),
    },
  };

  declare writer: LineWriter;
  declare showHeaders: boolean;

  #count = 0;

  constructor(options: Options<typeof DebugHandler.settings> = {}) {
    super(options);
  }

  override handle(request: Request, response: Response): Handled {
    const id = `${process.pid}-${++this.#count}`;
    this.#write(`${id} REQUEST ${request.remoteAddress} ${request.method} ${request.uri.pathQuery}`, request.headers);
    response.onComplete(({ aborted, status, headers }) => {
      this.#write(`${id} ${aborted ? 'ABORTED' : 'RESPONSE'} ${status} ${Date.now() - request.beginTime}ms`, headers);
    });
    return super.handle(request, response);
  }

  #write(event: string, headers: HttpFields): void {
    const shown = this.showHeaders
      ? [...headers].map(([name, value]) => ` | ${name}: ${SECRET_HEADER.test(name) ? '***' : value}`)
      : [];
    this.writer.write(`${new Date().toISOString()} ${escapeLogText(event + shown.join(''))}`);
  }
}
