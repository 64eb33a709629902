// Gives a context's security handler the constraints, roles and login of a description.
import { ConfigError } from '../core/errors.js';
import { ConstraintMapping } from '../security/constraint-mapping.js';
import { ConstraintSecurityHandler } from '../security/constraint-security-handler.js';
import { Constraint } from '../security/constraint.js';
import { type DeclaredConstraint, type Description, declaredAt } from './description.js';
import type { WebAppContext } from './web-app-context.js';

export function applySecurity({ values, constraints, roles }: Description, context: WebAppContext): void {
  const security = context.getSecurityHandler();
  const [loginPage, errorPage] = [values.get('loginPage'), values.get('loginErrorPage')];
  security.authenticationType = values.get('authMethod') ?? security.authenticationType;
  security.realmName = values.get('realmName') ?? security.realmName;
  if (loginPage) security.parameters.set('org.eclipse.jetty.security.form_login_page', loginPage);
  if (errorPage) security.parameters.set('org.eclipse.jetty.security.form_error_page', errorPage);
  // So that a missing realm is reported where it is asked for.
  security.origin ??=
    values.placeOf('authMethod') ?? constraints.findLast(({ place }) => place.layer !== 'defaults')?.place ?? null;

  const guarded = new Set(
    constraints.flatMap(({ place, urlPatterns }) => (place.layer === 'defaults' ? [] : urlPatterns)),
  );
  if (security instanceof ConstraintSecurityHandler) {
    for (const { pathSpec } of security.constraintMappings) guarded.add(String(pathSpec));
    security.roles = [...new Set([...security.roles, ...roles])];
    security.denyUncoveredHttpMethods ||= values.get('denyUncoveredMethods') ?? false;
  }
  for (const constraint of constraints) if (!wouldLift(constraint, guarded)) addConstraint(constraint, context);
}

function addConstraint(declared: DeclaredConstraint, context: WebAppContext): void {
  const { urlPatterns, methods, omittedMethods, roles, confidential, place } = declared;
  const security = context.getSecurityHandler();
  if (!(security instanceof ConstraintSecurityHandler)) {
    if (place.layer === 'defaults') return;
    throw new ConfigError(
      `a ${security.constructor.name} cannot enforce this constraint; give the context a ConstraintSecurityHandler`,
      place,
    );
  }
  const constraint = new Constraint({
    roles: roles ?? [],
    authenticate: roles !== null,
    transport: confidential ? 'SECURE' : 'ANY',
  });
  for (const pathSpec of urlPatterns) {
    for (const method of methods.length > 0 ? methods : [null]) {
      declaredAt(place, () =>
        security.addConstraintMapping(
          new ConstraintMapping({ pathSpec, constraint, method, methodOmissions: omittedMethods }),
        ),
      );
    }
  }
}

/** The defaults open `/` to every method but TRACE, and that must not lift what the application itself says of `/`. */
function wouldLift(
  { place, roles, confidential, urlPatterns }: DeclaredConstraint,
  guarded: ReadonlySet<string>,
): boolean {
  return place.layer === 'defaults' && roles === null && !confidential && urlPatterns.some((each) => guarded.has(each));
}
