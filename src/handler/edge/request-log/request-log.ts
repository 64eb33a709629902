import { Component } from '../../../core/component.js';
import { hopsOf } from '../../../core/forwarding.js';
import { type Handled, HandlerWrapper } from '../../../core/handler.js';
import type { PathSpec } from '../../../core/path-spec.js';
import type { Request } from '../../../core/request.js';
import type { Response } from '../../../core/response.js';
import type { RequestLog } from '../../../core/server.js';
import { type Options, type XmlSurface, bool, list, method, setting, text } from '../../../core/settings.js';
import { TrustedProxies, trustedProxiesSetting } from '../../../core/trusted-proxies.js';
import { type ValueType, types } from '../../../core/value-types.js';
import { pathList } from '../selection.js';
import { timeZoneType } from './date-format.js';
import { DEFAULT_DATE_FORMAT, type LineFormat, compileLogFormat, escapeLogText } from './log-format.js';
import { type LineWriter, RequestLogWriter, Slf4jRequestLogWriter } from './writers.js';

type LogFilter = (request: Request, response: Response) => boolean;

const requestLogType = types.implementing<RequestLog>('RequestLog', 'log');

const writerType: ValueType<LineWriter> = {
  name: 'writer, or file name',
  convert: (value) =>
    typeof (value as Partial<LineWriter> | null)?.write === 'function'
      ? (value as LineWriter)
      : new RequestLogWriter({ filename: types.path.convert(value) }),
};

const filterType: ValueType<LogFilter> = {
  name: 'function',
  convert(value) {
    if (typeof value === 'function') return value as LogFilter;
    const predicate = types.implementing<{ test: LogFilter }>('BiPredicate', 'test').convert(value);
    return (request, response) => predicate.test(request, response);
  },
};

/**
 * One line for each request, in NCSA's format or in one's own.
 *
 * @example new Server({ requestLog: new CustomRequestLog({ writer: 'logs/yyyy_mm_dd.request.log' }) })
 */
export class CustomRequestLog extends Component implements RequestLog {
  static readonly DEFAULT_DATE_FORMAT = DEFAULT_DATE_FORMAT;
  static readonly NCSA_FORMAT = '%{client}a - %u %t "%r" %s %O';
  static readonly EXTENDED_NCSA_FORMAT = `${CustomRequestLog.NCSA_FORMAT} "%{Referer}i" "%{User-Agent}i"`;

  static override readonly settings = {
    writer: setting<LineWriter, string>(writerType, "Where lines go; unset for the server's log", {
      default: () => new Slf4jRequestLogWriter() as never,
      aliases: ['file', 'requestLogWriter'],
    }),
    formatString: text("Jetty's % codes; unset for NCSA's format, as the settings below shape it", {
      aliases: ['format'],
    }),
    ignorePaths: pathList('Paths that are not logged'),
    filter: setting(filterType, 'Given a request and its response, says whether to log them'),
    extended: bool('Add Referer and User-Agent', { default: true }),
    logCookies: bool('Add the cookies'),
    logLatency: bool('Add the milliseconds taken'),
    logServer: bool('Start with the host that was asked for'),
    logDateFormat: text('How the time is written', { default: DEFAULT_DATE_FORMAT }),
    logTimeZone: setting(timeZoneType, 'The zone of the time', { default: 'GMT' }),
    logLocale: text('The language of the time', { default: 'en' }),
    preferProxiedForAddress: bool('Log X-Forwarded-For as the client, when a trusted proxy sent it'),
    trustedProxies: trustedProxiesSetting,
  };

  static override readonly xml: XmlSurface = {
    constructors: [['writer'], ['writer', 'formatString']],
    inert: ['logDispatch'],
  };

  declare writer: LineWriter;
  declare formatString: string | null;
  declare ignorePaths: PathSpec[];
  declare filter: LogFilter | null;
  declare extended: boolean;
  declare logCookies: boolean;
  declare logLatency: boolean;
  declare logServer: boolean;
  declare logDateFormat: string;
  declare logTimeZone: string;
  declare logLocale: string;
  declare preferProxiedForAddress: boolean;
  declare trustedProxies: string[];

  #format!: LineFormat;

  constructor(options: Options<typeof CustomRequestLog.settings> = {}) {
    super(options);
  }

  log(request: Request, response: Response): void {
    for (const spec of this.ignorePaths) if (spec.matches(request.uri.canonicalPath)) return;
    if (this.filter?.(request, response) ?? true) this.writer.write(this.#format(request, response));
  }

  protected override load(): void {
    this.#format = this.formatString ? compileLogFormat(this.formatString) : this.#ncsaFormat();
  }

  #ncsaFormat(): LineFormat {
    const rest = compileLogFormat(
      ` - %u %{${this.logDateFormat}|${this.logTimeZone}|${this.logLocale}}t "%r" %s %O` +
        (this.extended ? ' "%{Referer}i" "%{User-Agent}i"' : ''),
    );
    const cookies = compileLogFormat(' "%C"');
    const proxies = this.preferProxiedForAddress ? new TrustedProxies(this.trustedProxies) : null;
    const clientOf = ({ headers, connection, remoteAddress }: Request): string => {
      const hops = proxies ? hopsOf(headers, 'X-Forwarded-For') : [];
      const believed = hops.length > 0 && proxies!.believes(connection.remoteAddress, 'X-Forwarded-For');
      return escapeLogText(believed ? hops[proxies!.clientIndex(hops)]! : remoteAddress).replaceAll(' ', '\\x20');
    };
    return (request, response) => {
      let line = (this.logServer ? `${request.serverName} ` : '') + clientOf(request) + rest(request, response);
      if (this.logCookies) line += request.cookies.length > 0 ? cookies(request, response) : ' -';
      return this.logLatency ? `${line} ${Date.now() - request.beginTime}` : line;
    };
  }
}

const { timeZone: _, ...fileSettings } = RequestLogWriter.settings;

/** The log of Jetty 6 to 9, which has the settings of its file too. */
export class NCSARequestLog extends CustomRequestLog {
  static override readonly settings = { ...CustomRequestLog.settings, ...fileSettings };
  static override readonly xml: XmlSurface = { constructors: [['filename'], ['filename', 'queue']], inert: ['queue'] };

  declare filename: string | null;
  declare filenameDateFormat: string;
  declare retainDays: number;
  declare append: boolean;

  #ownWriter: LineWriter | null = null;

  constructor(options: Options<typeof NCSARequestLog.settings> = {}) {
    super({ append: true, ...options } as object);
  }

  protected override load(): void {
    super.load();
    if (this.writer !== this.#ownWriter && !(this.writer instanceof Slf4jRequestLogWriter)) return;
    const { filename, filenameDateFormat, retainDays, append, logTimeZone: timeZone } = this;
    const writer = new RequestLogWriter({ filename, filenameDateFormat, retainDays, append, timeZone });
    this.writer = this.#ownWriter = Object.assign(writer, { origin: this.origin });
  }
}

/** Jetty 9's NCSA log that goes to the server's own. */
export class Slf4jRequestLog extends CustomRequestLog {
  static override readonly xml: XmlSurface = {
    methods: {
      setLoggerName: method([types.text], (self: Slf4jRequestLog, loggerName) => {
        self.writer = new Slf4jRequestLogWriter({ loggerName });
      }),
    },
  };

  constructor(options: Options<typeof CustomRequestLog.settings> = {}) {
    super({ extended: false, ...options });
  }
}

/** Several logs as one. */
export class RequestLogCollection extends Component implements RequestLog {
  static override readonly settings = { requestLogs: list(requestLogType, 'The logs') };
  static override readonly xml: XmlSurface = { constructors: [['requestLogs']] };

  declare requestLogs: RequestLog[];

  constructor(options: Options<typeof RequestLogCollection.settings> = {}) {
    super(options);
  }

  add(added: RequestLog): void {
    this.requestLogs.push(requestLogType.convert(added));
  }

  log(request: Request, response: Response): void {
    for (const each of this.requestLogs) each.log(request, response);
  }
}

/** Logs the requests that reach it: those of one context, say. It needs no handler of its own. */
export class RequestLogHandler extends HandlerWrapper {
  static override readonly settings = { requestLog: setting(requestLogType, 'The log'), ...HandlerWrapper.settings };

  declare requestLog: RequestLog | null;

  constructor(options: Options<typeof RequestLogHandler.settings> = {}) {
    super(options);
  }

  override handle(request: Request, response: Response): Handled {
    if (this.requestLog) response.onComplete(this.#report);
    return super.handle(request, response);
  }

  readonly #report = (response: Response): void => this.requestLog?.log(response.request, response);
}
