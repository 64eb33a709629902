import { type Options, type XmlSurface, bool, int, map, method, setting, text } from '../core/settings.js';
import { ConfigError, messageOf } from '../core/errors.js';
import { type ValueType, types } from '../core/value-types.js';
import { MultipartConfigElement } from './api/elements.js';
import { UnavailableException } from './api/exceptions.js';
import type { HttpServletRequest } from './api/request.js';
import type { HttpServletResponse } from './api/response.js';
import type { Servlet } from './api/servlet.js';
import type { MultipartConfigOptions } from './decorators.js';
import { ConfiguredHolder } from './holder.js';
import { ServletRegistrar } from './registrations.js';
import { type Step, stepOf } from './steps.js';

export const multipartConfigType: ValueType<MultipartConfigElement> = {
  name: 'MultipartConfigElement',
  convert(value) {
    if (typeof value !== 'object') throw new ConfigError('must be a MultipartConfigElement');
    const { location, maxFileSize, maxRequestSize, fileSizeThreshold } = value as MultipartConfigOptions;
    try {
      return new MultipartConfigElement(location, maxFileSize, maxRequestSize, fileSizeThreshold);
    } catch (error) {
      throw new ConfigError(`is not valid: ${messageOf(error)}`);
    }
  },
};

/**
 * A servlet, with its name and parameters. It starts at its first request, unless it has an `initOrder` or is ready-made.
 *
 * @example context.addServlet(new ServletHolder({ name: 'cart', initOrder: 1 }).hold(Cart), '/cart/*');
 */
export class ServletHolder extends ConfiguredHolder<Servlet> {
  static override readonly settings = {
    ...ConfiguredHolder.settings,
    initOrder: int('Start it with the context, lower numbers first; -1 waits for its first request', { default: -1 }),
    enabled: bool('Whether its mappings count', { default: true }),
    runAsRole: text('The role that it reports as its own'),
    roleLinks: map(types.text, "The realm's roles, by the names that the servlet asks isUserInRole for"),
    multipartConfig: setting<MultipartConfigElement, MultipartConfigOptions>(
      multipartConfigType,
      'Lets it take uploads',
    ),
  };

  static override readonly xml: XmlSurface = {
    methods: {
      setServlet: method([types.anything], (self: ServletHolder, servlet) => self.hold(servlet as Servlet)),
      setUserRoleLink: method([types.text, types.text], (self: ServletHolder, name, link) =>
        self.roleLinks.set(name, link),
      ),
      getRegistration: method([], (self: ServletHolder) => new ServletRegistrar(self)),
    },
    refused: { forcedPath: 'it names a JSP file, and JSP does not run' },
  };

  declare initOrder: number;
  declare enabled: boolean;
  declare runAsRole: string | null;
  declare roleLinks: Map<string, string>;
  declare multipartConfig: MultipartConfigElement | null;

  #servlet: Servlet | null = null;
  #starting: Promise<void> | null = null;
  /** 0 while it is in service; Infinity when it is out for good. */
  #unavailableUntil = 0;

  constructor(options: Options<typeof ServletHolder.settings> = {}) {
    super(options);
  }

  /** @internal */
  protected override get kind(): string {
    return 'servlet';
  }

  /** @internal Runs `init` if that is due. Requests that arrive meanwhile wait for the same one. */
  ready(): Step {
    if (this.#servlet || this.#isUnavailable()) return undefined;
    return (this.#starting ??= this.#startServlet().finally(() => (this.#starting = null)));
  }

  /** @internal */
  service(request: HttpServletRequest, response: HttpServletResponse): Step {
    if (!this.#servlet || this.#isUnavailable()) return this.#refuse(response);
    try {
      const step = stepOf(this.#servlet.service(request, response));
      return step && this.#watch(step, response);
    } catch (error) {
      return this.#refuseOrThrow(error, response);
    }
  }

  protected override async doStart(): Promise<void> {
    this.#unavailableUntil = 0;
    if (this.enabled && (this.initOrder >= 0 || this.instance || !this.#isServlet())) await this.ready();
  }

  protected override async doStop(): Promise<void> {
    this.#unavailableUntil = Infinity;
    await this.#starting?.catch(() => {});
    this.#servlet = null;
    await super.doStop();
  }

  /** A class that is no servlet is started at once, so that it fails the deployment and not a request. */
  #isServlet(): boolean {
    const type = this.heldClass!;
    return 'service' in Object(type.prototype) || 'service' in new type();
  }

  async #startServlet(): Promise<void> {
    try {
      this.#servlet = await this.initialize('service');
    } catch (error) {
      if (error instanceof UnavailableException) return this.#withdraw(error);
      this.#unavailableUntil = Infinity;
      throw error;
    }
  }

  #isUnavailable(): boolean {
    return this.#unavailableUntil !== 0 && Date.now() < this.#unavailableUntil;
  }

  #withdraw(reason: UnavailableException): void {
    const seconds = reason.isPermanent() ? Infinity : Math.max(0, reason.getUnavailableSeconds());
    this.#unavailableUntil = Date.now() + seconds * 1000;
    this.context.log.warn(
      `${this.title} is unavailable${reason.isPermanent() ? '' : ` for ${seconds} s`}: ${reason.message}`,
    );
  }

  #watch(step: Promise<unknown>, response: HttpServletResponse): Step {
    return step.catch((error: unknown) => this.#refuseOrThrow(error, response));
  }

  #refuseOrThrow(error: unknown, response: HttpServletResponse): undefined {
    if (!(error instanceof UnavailableException)) throw error;
    this.#withdraw(error);
    return this.#refuse(response);
  }

  #refuse(response: HttpServletResponse): undefined {
    const seconds = Math.ceil((this.#unavailableUntil - Date.now()) / 1000);
    if (seconds > 0 && seconds !== Infinity) response.setIntHeader('Retry-After', seconds);
    response.sendError(seconds === Infinity ? 404 : 503);
  }
}
