// How an application sees, and in its listeners changes, the declaration of a servlet or a filter.
import type { DispatcherType } from './api/constants.js';
import type { FilterRegistration, Registration, ServletRegistration } from './api/context.js';
import type { MultipartConfigElement, ServletSecurityElement } from './api/elements.js';
import { IllegalArgumentException } from './api/exceptions.js';
import { applySetting } from '../core/settings.js';
import type { FilterHolder } from './filter-holder.js';
import { FilterMapping, ServletMapping } from './mappings.js';
import type { ServletHolder } from './servlet-holder.js';

abstract class Registrar<Held extends ServletHolder | FilterHolder> implements Registration {
  protected readonly holder: Held;

  constructor(holder: Held) {
    this.holder = holder;
  }

  getName(): string {
    return this.holder.name!;
  }

  getClassName(): string | null {
    return this.holder.className;
  }

  getInitParameter(name: string): string | null {
    return this.holder.getInitParameter(name);
  }

  getInitParameters(): Map<string, string> {
    return new Map(this.holder.initParameters);
  }

  setInitParameter(name: string, value: string): boolean {
    return this.setInitParameters(new Map([[name, value]])).length === 0;
  }

  setInitParameters(parameters: Map<string, string> | Record<string, string>): string[] {
    const holder = this.open();
    const entries = parameters instanceof Map ? [...parameters] : Object.entries(parameters);
    if (entries.flat().some((each) => each === null || each === undefined)) {
      throw new IllegalArgumentException('An init parameter needs a name and a value');
    }
    const taken = entries.map(([name]) => name).filter((name) => holder.initParameters.has(name));
    if (taken.length === 0) for (const [name, value] of entries) holder.setInitParameter(name, value);
    return taken;
  }

  setAsyncSupported(supported: boolean): void {
    applySetting(this.open(), 'asyncSupported', supported);
  }

  /** The holder, if it can still be changed. One that XML has yet to add belongs to no context. */
  protected open(): Held {
    if (this.holder.parent) this.holder.context?.verifyOpen();
    return this.holder;
  }
}

export class ServletRegistrar extends Registrar<ServletHolder> implements ServletRegistration {
  addMapping(...given: string[]): string[] {
    const handler = this.open().context.servletHandler;
    const mapping = new ServletMapping({ servletName: this.getName(), pathSpecs: some('pattern', given) });
    const others = handler.servletMappings.filter(
      (each) => !each.fromDefaultDescriptor && each.servletName !== this.getName(),
    );
    const taken = patternsOf([mapping]).filter((pattern) => patternsOf(others).includes(pattern));
    if (taken.length === 0) handler.addServletMapping(mapping);
    return taken;
  }

  getMappings(): string[] {
    return patternsOf(
      this.holder.context.servletHandler.servletMappings.filter((each) => each.servletName === this.getName()),
    );
  }

  setLoadOnStartup(order: number): void {
    applySetting(this.open(), 'initOrder', order);
  }

  setMultipartConfig(config: MultipartConfigElement): void {
    applySetting(this.open(), 'multipartConfig', config);
  }

  getRunAsRole(): string | null {
    return this.holder.runAsRole;
  }

  setRunAsRole(role: string): void {
    applySetting(this.open(), 'runAsRole', role);
  }

  setServletSecurity(security: ServletSecurityElement): string[] {
    return this.open().context.applyServletSecurity(this.holder, security);
  }
}

export class FilterRegistrar extends Registrar<FilterHolder> implements FilterRegistration {
  addMappingForUrlPatterns(types: Iterable<DispatcherType> | null, isMatchAfter: boolean, ...patterns: string[]): void {
    this.#map(types, isMatchAfter, { pathSpecs: some('pattern', patterns) });
  }

  addMappingForServletNames(types: Iterable<DispatcherType> | null, isMatchAfter: boolean, ...names: string[]): void {
    this.#map(types, isMatchAfter, { servletNames: some('servlet name', names) });
  }

  getUrlPatternMappings(): string[] {
    return patternsOf(this.#mappings());
  }

  getServletNameMappings(): string[] {
    return this.#mappings().flatMap(({ servletNames }) => servletNames);
  }

  #mappings(): FilterMapping[] {
    return this.holder.context.servletHandler.filterMappings.filter((each) => each.filterName === this.getName());
  }

  #map(
    types: Iterable<DispatcherType> | null,
    isMatchAfter: boolean,
    where: { pathSpecs?: string[]; servletNames?: string[] },
  ): void {
    const handler = this.open().context.servletHandler;
    const mapping = new FilterMapping({ filterName: this.getName(), dispatcherTypes: types, ...where });
    if (isMatchAfter) handler.addFilterMapping(mapping);
    else handler.addFilterMappingBeforeDeclared(mapping);
  }
}

function patternsOf(mappings: readonly (ServletMapping | FilterMapping)[]): string[] {
  return [...new Set(mappings.flatMap(({ pathSpecs }) => pathSpecs.map(String)))];
}

function some(what: string, given: string[]): string[] {
  if (given.flat().length === 0) throw new IllegalArgumentException(`A mapping needs a ${what}`);
  return given.flat();
}
