import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ConfigError } from '#lib/core/errors.js';
import { Description } from '#lib/webapp/description.js';
import { declare } from '#lib/webapp/web-xml.js';

const NAMES =
  `servlet servlet-name servlet-class servlet-mapping url-pattern filter filter-name filter-mapping dispatcher init-param
  param-name load-on-startup multipart-config max-file-size session-config cookie-config max-age error-page error-code location
  security-constraint web-resource-collection auth-constraint role-name login-config auth-method env-entry env-entry-name
  env-entry-type env-entry-value constructor __proto__`.split(/\s+/);
const origin = { file: 'web.xml', line: 1 };
const text = fc.oneof(fc.constantFrom('', '/a', '1', 'FORM', 'constructor'), fc.string());
const { element } = fc.letrec((tie) => ({
  element: fc.record({
    name: fc.constantFrom(...NAMES),
    children: fc.array(fc.oneof({ maxDepth: 3 }, text, tie('element'), tie('element')), { maxLength: 5 }),
    origin: fc.constant(origin),
  }),
}));

it('gives a description, or errors with file and line, for any tree of elements', () => {
  fc.assert(
    fc.property(fc.array(element), (children) => {
      declare({ root: { name: 'web-app', children, origin }, layer: 'web.xml' }, new Description(), (problem) => {
        expect(problem).toBeInstanceOf(ConfigError);
        expect(problem.origin).toMatchObject(origin);
      });
    }),
  );
});
