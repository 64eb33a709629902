import { type XmlSurface, method } from '../core/settings.js';
import { types } from '../core/value-types.js';
import type { Filter } from './api/servlet.js';
import { ConfiguredHolder } from './holder.js';

/**
 * A filter, with its name and parameters.
 *
 * @example context.addFilter(new FilterHolder({ name: 'audit', initParameters: { level: 'all' } }).hold(Audit), '/*');
 */
export class FilterHolder extends ConfiguredHolder<Filter> {
  static override readonly xml: XmlSurface = {
    methods: { setFilter: method([types.anything], (self: FilterHolder, filter) => self.hold(filter as Filter)) },
  };

  /** @internal */
  protected override get kind(): string {
    return 'filter';
  }

  protected override async doStart(): Promise<void> {
    await this.initialize('doFilter');
  }
}
