// Gives a context the servlets, filters and listeners of a description.
import { ConfigError } from '../core/errors.js';
import { notices } from '../core/notices.js';
import { PathSpec } from '../core/path-spec.js';
import { applySetting } from '../core/settings.js';
import { didYouMean } from '../core/suggest.js';
import { FilterHolder } from '../servlet/filter-holder.js';
import { ListenerHolder } from '../servlet/listener-holder.js';
import { FilterMapping, ServletMapping } from '../servlet/mappings.js';
import { ServletHolder } from '../servlet/servlet-holder.js';
import { asInert } from '../xml/inert.js';
import type { Report } from './assembly.js';
import { type DeclaredComponent, type Description, type Place, declaredAt } from './description.js';
import type { WebAppContext } from './web-app-context.js';

/** Every component must have a class, and every mapping a component and sound patterns. */
export function verifyComponents(description: Description, { servletHandler }: WebAppContext, report: Report): void {
  const verify = (kind: 'servlet' | 'filter', mappings: [name: string, patterns: readonly string[], Place][]): void => {
    const declared = description[`${kind}s`];
    const inCode = new Set(servletHandler[`${kind}s`].map(({ name }) => String(name)));
    for (const { name, values, place } of declared.values()) {
      if (!values.get('className') && !inCode.has(name))
        report(new ConfigError(`the ${kind} ${name} needs a <${kind}-class>`, place));
    }
    for (const [name, patterns, place] of mappings) {
      try {
        for (const pattern of patterns) declaredAt(place, () => new PathSpec(pattern));
        if (declared.has(name) || inCode.has(name)) continue;
        throw new ConfigError(
          `no ${kind} is named "${name}"${didYouMean(name, [...declared.keys(), ...inCode])}`,
          place,
        );
      } catch (error) {
        report(error);
      }
    }
  };
  verify(
    'servlet',
    [...description.servletMappings].map(([pattern, { servletName, place }]) => [servletName, [pattern], place]),
  );
  verify(
    'filter',
    description.filterMappings.map(({ filterName, urlPatterns, place }) => [filterName, urlPatterns, place]),
  );
}

export function registerComponents(description: Description, context: WebAppContext): void {
  const { servletHandler } = context;
  const { classes } = description;
  for (const [className, origin] of description.listeners) {
    const heldClass = classes.get(className);
    if (asInert(heldClass)) notices.inert(heldClass!.name, origin);
    else context.addEventListener(Object.assign(new ListenerHolder({ className }), { origin, heldClass }));
  }
  const filtersInCode = new Map(servletHandler.filters.map((holder) => [holder.name, holder]));
  for (const filter of description.filters.values()) {
    const holder = filtersInCode.get(filter.name) ?? new FilterHolder({ name: filter.name, asyncSupported: false });
    fill(holder, filter, description);
    if (!filtersInCode.has(filter.name)) servletHandler.addFilter(holder);
  }
  const servletsInCode = new Map(servletHandler.servlets.map((holder) => [holder.name, holder]));
  for (const servlet of description.servlets.values()) {
    const { name, values, roleLinks, place } = servlet;
    if (servletsInCode.has(name) && place.layer === 'defaults') continue;
    const holder = servletsInCode.get(name) ?? new ServletHolder({ name, asyncSupported: false });
    fill(holder, servlet, description);
    holder.initOrder = values.get('loadOnStartup') ?? holder.initOrder;
    holder.enabled = values.get('enabled') ?? holder.enabled;
    holder.runAsRole = values.get('runAs') ?? holder.runAsRole;
    if (values.get('multipart')) applySetting(holder, 'multipartConfig', values.get('multipart'));
    for (const [role, link] of roleLinks.entries()) holder.roleLinks.set(role, link);
    if (!servletsInCode.has(name)) servletHandler.addServlet(holder);
  }

  for (const [pattern, { servletName, place }] of description.servletMappings) {
    const mapping = new ServletMapping({
      servletName,
      pathSpecs: [pattern],
      fromDefaultDescriptor: place.layer === 'defaults',
    });
    servletHandler.addServletMapping(Object.assign(mapping, { origin: place }));
  }
  for (const { filterName, urlPatterns, servletNames, dispatchers, place } of description.filterMappings) {
    const mapping = new FilterMapping({
      filterName,
      pathSpecs: urlPatterns,
      servletNames,
      dispatcherTypes: dispatchers,
    });
    servletHandler.addFilterMapping(Object.assign(mapping, { origin: place }));
  }
}

function fill(
  holder: ServletHolder | FilterHolder,
  { values, initParams, place }: DeclaredComponent,
  { classes }: Description,
): void {
  const className = values.get('className');
  if (className) Object.assign(holder, { className, heldClass: classes.get(className) ?? null });
  holder.origin = values.placeOf('className') ?? place;
  holder.asyncSupported = values.get('asyncSupported') ?? holder.asyncSupported;
  for (const [name, value] of initParams.entries()) holder.initParameters.set(name, value);
}
