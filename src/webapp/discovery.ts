// Turns the decorators of a class into the declarations that web.xml could have made.
import { ConfigError } from '../core/errors.js';
import { valuesOf } from '../servlet/annotations.js';
import type { DispatcherType } from '../servlet/api/constants.js';
import type { WebFilterOptions, WebInitParamOptions, WebServletOptions } from '../servlet/decorators.js';
import type { DeclaredComponent, Description, Place } from './description.js';
import type { FoundClass } from './scan.js';
import { DISPATCHER_TYPE } from './web-xml.js';

export function declareDecorated(found: FoundClass, into: Description, place: Place): void {
  into.classes.set(found.name, found.type);
  for (const options of valuesOf<WebServletOptions>(found.type, 'WebServlet')) {
    const { name, values } = declareComponent(
      into.component('servlet', options.name || found.name, place),
      found,
      options,
      place,
    );
    const patterns = patternsOf('WebServlet', options, place);
    if (patterns.length === 0)
      throw new ConfigError('@WebServlet needs a URL pattern, as in @WebServlet("/cart")', place);
    values.set('loadOnStartup', options.loadOnStartup, place);
    into.mapServlet(name, patterns, place);
  }
  for (const options of valuesOf<WebFilterOptions>(found.type, 'WebFilter')) {
    const { name } = declareComponent(
      into.component('filter', options.filterName || found.name, place),
      found,
      options,
      place,
    );
    const [urlPatterns, servletNames] = [patternsOf('WebFilter', options, place), [options.servletNames ?? []].flat()];
    const dispatchers = [options.dispatcherTypes ?? []].flat().map((each) => dispatcherOf(each, place));
    // Without either, it is for web.xml to map, which is how decorated filters are given an order.
    if (urlPatterns.length + servletNames.length > 0)
      into.mapFilter({ filterName: name, urlPatterns, servletNames, dispatchers, place });
  }
  if (valuesOf(found.type, 'WebListener').length > 0 && !into.listeners.has(found.name))
    into.listeners.set(found.name, place);
}

function declareComponent(
  component: DeclaredComponent,
  { name, type }: FoundClass,
  options: WebServletOptions | WebFilterOptions,
  place: Place,
): DeclaredComponent {
  const { initParams = [], asyncSupported } = options;
  const listed = Array.isArray(initParams)
    ? (initParams as WebInitParamOptions[])
    : Object.entries(initParams).map(([name, value]) => ({ name, value: value as string }));
  component.values.set('className', name, place);
  component.values.set('asyncSupported', asyncSupported, place);
  for (const each of [...listed, ...valuesOf<WebInitParamOptions>(type, 'WebInitParam')])
    component.initParams.set(each.name, String(each.value), place);
  return component;
}

function patternsOf(
  decorator: string,
  { value, urlPatterns }: WebServletOptions | WebFilterOptions,
  place: Place,
): string[] {
  if (value !== undefined && urlPatterns !== undefined)
    throw new ConfigError(`@${decorator} takes value or urlPatterns, not both`, place);
  return [value ?? urlPatterns ?? []].flat();
}

function dispatcherOf(name: string, place: Place): DispatcherType {
  try {
    return DISPATCHER_TYPE.convert(name);
  } catch (error) {
    throw new ConfigError(`each of dispatcherTypes ${(error as ConfigError).reason}`, place);
  }
}
