import { ConfigError } from '../../core/errors.js';
import { HttpURI } from '../../core/uri.js';
import { type ValueType, types } from '../../core/value-types.js';

/** A page of the context, perhaps with a query. Jetty lets the leading slash be left out. */
export const pageType: ValueType<HttpURI | null> = {
  name: 'path in the context',
  convert(value) {
    const page = types.text.convert(value).trim();
    try {
      return page === '' ? null : HttpURI.from(page.replace(/^\/*/, '/'));
    } catch {
      throw new ConfigError(`must be a path such as /login.html, not "${page}"`);
    }
  },
};
