import { notices } from '../../core/notices.js';
import { Configurable, type XmlSurface, applySetting, settingsOf } from '../../core/settings.js';
import { didYouMean } from '../../core/suggest.js';
import type { Filter, FilterChain, FilterConfig, HttpServletRequest, HttpServletResponse } from '../index.js';

/** A filter whose init parameters are its settings. */
export abstract class ConfiguredFilter extends Configurable implements Filter {
  init(config: FilterConfig): void | Promise<void> {
    const settings = Object.entries(settingsOf(this));
    const { name: className, xml } = this.constructor as { name: string; xml?: XmlSurface };
    for (const parameter of config.getInitParameterNames()) {
      const [name] = settings.find(([each, { aliases }]) => each === parameter || aliases?.includes(parameter)) ?? [];
      if (name) applySetting(this, name, config.getInitParameter(parameter)?.trim() || null);
      else if (xml?.inert?.includes(parameter)) notices.inert(`${className}.${parameter}`);
      else {
        const advice = didYouMean(
          parameter,
          settings.map(([each]) => each),
        );
        notices.differs(`filter ${config.getFilterName()}: ${className} has no parameter "${parameter}"${advice}`);
      }
    }
    return this.load();
  }

  abstract doFilter(request: HttpServletRequest, response: HttpServletResponse, chain: FilterChain): unknown;

  /** Prepares what the settings call for. */
  protected abstract load(): void | Promise<void>;
}
