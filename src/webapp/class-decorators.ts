// The decorators that describe a servlet, however it was registered: uploads, roles and constraints.
import type { NamedClass } from '../core/class-finder.js';
import { ConfigError } from '../core/errors.js';
import { applySetting } from '../core/settings.js';
import { inheritedValuesOf, valuesOf } from '../servlet/annotations.js';
import { HttpConstraintElement, HttpMethodConstraintElement, ServletSecurityElement } from '../servlet/api/elements.js';
import type {
  HttpConstraintOptions,
  HttpMethodConstraintOptions,
  MultipartConfigOptions,
} from '../servlet/decorators.js';
import type { WebAppContext } from './web-app-context.js';

/** What a descriptor or code has said already stands. `counts` says whether a class's decorators are heeded. */
export function applyClassDecorators(context: WebAppContext, counts: (type: NamedClass) => boolean): void {
  for (const holder of context.servletHandler.servlets) {
    const type = holder.heldClass;
    if (!type || !counts(type)) continue;
    const [multipart] = inheritedValuesOf<MultipartConfigOptions>(type, 'MultipartConfig');
    if (multipart && !holder.multipartConfig) applySetting(holder, 'multipartConfig', multipart);
    holder.runAsRole ??= inheritedValuesOf<string>(type, 'RunAs')[0] ?? null;
    for (const role of inheritedValuesOf<string[]>(type, 'DeclareRoles').flat())
      context.constraintHandler().addRole(role);
    const security = securityOf(type);
    if (security && !context.hasServletSecurity(holder)) context.applyServletSecurity(holder, security);
  }
}

/** That of the class, or else of its nearest ancestor that has any. */
function securityOf(type: object | null): ServletSecurityElement | null {
  if (type === null) return null;
  const byMethod = valuesOf<HttpMethodConstraintOptions>(type, 'HttpMethodConstraint');
  const general = valuesOf<HttpConstraintOptions>(type, 'HttpConstraint');
  if (byMethod.length + general.length + valuesOf(type, 'ServletSecurity').length === 0)
    return securityOf(Object.getPrototypeOf(type) as object | null);
  if (general.length > 1)
    throw new ConfigError(`${(type as NamedClass).name} has more than one @HttpConstraint; keep one`);
  return new ServletSecurityElement(
    elementOf(general[0] ?? {}),
    byMethod.map(
      (each) => new HttpMethodConstraintElement(each.value, elementOf({ ...each, value: each.emptyRoleSemantic })),
    ),
  );
}

function elementOf({
  value = 'PERMIT',
  transportGuarantee = 'NONE',
  rolesAllowed = [],
}: HttpConstraintOptions): HttpConstraintElement {
  return new HttpConstraintElement(value, transportGuarantee, ...[rolesAllowed].flat());
}
