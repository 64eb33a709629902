import { ConfigError } from '../../core/errors.js';
import { mediaTypeOf, unquote } from '../../core/header-values.js';
import { splitOutsideQuotes } from '../../core/http-fields.js';
import type { PathSpec } from '../../core/path-spec.js';
import { type Options, text } from '../../core/settings.js';
import {
  coversPath,
  coversType,
  guessedType,
  isSame,
  pathList,
  selects,
  textList,
} from '../../handler/edge/selection.js';
import { coreOf } from '../exchange.js';
import type { FilterChain, HttpServletRequest, HttpServletResponse } from '../index.js';
import { ConfiguredFilter } from './configured-filter.js';

type Action = (response: HttpServletResponse) => void;

/** Sets response headers, for some paths, methods and content types. */
export class HeaderFilter extends ConfiguredFilter {
  static override readonly settings = {
    headerConfig: text('Entries such as "set Name: value", with set, add, setDate or addDate, between commas', {
      default: '',
    }),
    includedPaths: pathList('Paths that it applies to; empty for all'),
    excludedPaths: pathList('Paths that it leaves alone'),
    includedMimeTypes: textList('Types that it applies to, going by the extension; empty for all'),
    excludedMimeTypes: textList('Types that it leaves alone'),
    includedHttpMethods: textList('Methods that it applies to; empty for all'),
    excludedHttpMethods: textList('Methods that it leaves alone'),
  };

  declare headerConfig: string;
  declare includedPaths: PathSpec[];
  declare excludedPaths: PathSpec[];
  declare includedMimeTypes: string[];
  declare excludedMimeTypes: string[];
  declare includedHttpMethods: string[];
  declare excludedHttpMethods: string[];

  #actions: Action[] = [];

  constructor(options: Options<typeof HeaderFilter.settings> = {}) {
    super(options);
  }

  doFilter(request: HttpServletRequest, response: HttpServletResponse, chain: FilterChain): unknown {
    if (this.#appliesTo(request, response)) for (const action of this.#actions) action(response);
    return chain.doFilter(request, response);
  }

  protected load(): void {
    this.#actions = splitOutsideQuotes(this.headerConfig, ',').map(unquote).map(actionOf);
  }

  #appliesTo(request: HttpServletRequest, response: HttpServletResponse): boolean {
    const path = request.getServletPath() + (request.getPathInfo() ?? '');
    if (!selects(this.includedHttpMethods, this.excludedHttpMethods, request.getMethod(), isSame)) return false;
    if (!selects(this.includedPaths, this.excludedPaths, path, coversPath)) return false;
    if (this.includedMimeTypes.length + this.excludedMimeTypes.length === 0) return true;
    const type = mediaTypeOf(response.getContentType() ?? guessedType(coreOf(request).request) ?? '');
    return selects(this.includedMimeTypes, this.excludedMimeTypes, type, coversType);
  }
}

function actionOf(entry: string): Action {
  const [, verb, dated, name = '', value = ''] =
    /^\s*(set|add)(Date)?\s+([\w!#$%&'*+\-.^`|~]+)\s*:\s*(.*)$/s.exec(entry) ?? [];
  if (!verb || (dated && !/^-?\d+\s*$/.test(value))) {
    throw new ConfigError(
      `HeaderFilter.headerConfig has "${entry}"; write "set Name: value" or "setDate Name: milliseconds", in quotes if it has a comma`,
    );
  }
  if (dated)
    return (response) => response[verb === 'set' ? 'setDateHeader' : 'addDateHeader'](name, Date.now() + Number(value));
  return (response) => response[verb === 'set' ? 'setHeader' : 'addHeader'](name, value.trim());
}
