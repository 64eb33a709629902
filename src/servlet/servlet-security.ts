import { ConstraintMapping } from '../security/constraint-mapping.js';
import type { ConstraintSecurityHandler } from '../security/constraint-security-handler.js';
import { Constraint } from '../security/constraint.js';
import type { HttpConstraintElement, ServletSecurityElement } from './api/elements.js';

/** The mappings that an element gave rise to. A later element replaces them, and any others win over it. */
const generated = new WeakSet<ConstraintMapping>();

/** Whether a constraint that is declared outright, as in web.xml, has exactly this pattern. */
export function isDeclaredPattern(handler: ConstraintSecurityHandler, pattern: string): boolean {
  return handler.constraintMappings.some(
    (each) => each.pathSpec?.declaration === pattern && !generated.has(each) && !isTraceRule(each),
  );
}

/** Guards `patterns` as `element` says, apart from the declared ones. */
export function secure(
  handler: ConstraintSecurityHandler,
  patterns: readonly string[],
  element: ServletSecurityElement,
): void {
  for (const pathSpec of patterns.filter((pattern) => !isDeclaredPattern(handler, pattern))) {
    handler.constraintMappings = handler.constraintMappings.filter(
      (each) => each.pathSpec?.declaration !== pathSpec || !generated.has(each),
    );
    const mappings = [
      new ConstraintMapping({ pathSpec, methodOmissions: element.getMethodNames(), constraint: constraintOf(element) }),
      ...element
        .getHttpMethodConstraints()
        .map(
          (each) => new ConstraintMapping({ pathSpec, method: each.getMethodName(), constraint: constraintOf(each) }),
        ),
    ];
    const demandsNothing = mappings.length === 1 && isOpen(element);
    for (const mapping of demandsNothing ? [] : mappings) {
      generated.add(mapping);
      handler.addConstraintMapping(mapping);
    }
    if (!demandsNothing && pathSpec === '/') dropTraceAllowance(handler);
  }
}

/** The default descriptor forbids TRACE on `/`, which says nothing of who may use a servlet mapped there. */
function isTraceRule({ pathSpec, method, methodOmissions }: ConstraintMapping): boolean {
  return pathSpec?.declaration === '/' && (method === 'TRACE' || methodOmissions.join() === 'TRACE');
}

/** Its other half admits everyone to the other methods, and that would outweigh any role. */
function dropTraceAllowance(handler: ConstraintSecurityHandler): void {
  handler.constraintMappings = handler.constraintMappings.filter(
    (each) => generated.has(each) || !isTraceRule(each) || each.method === 'TRACE',
  );
}

function isOpen(element: HttpConstraintElement): boolean {
  return !constraintOf(element).authenticate && element.getTransportGuarantee() === 'NONE';
}

function constraintOf(element: HttpConstraintElement): Constraint {
  const roles = element.getRolesAllowed();
  return new Constraint({
    roles,
    authenticate: roles.length > 0 || element.getEmptyRoleSemantic() === 'DENY',
    transport: element.getTransportGuarantee() === 'CONFIDENTIAL' ? 'SECURE' : 'ANY',
  });
}
