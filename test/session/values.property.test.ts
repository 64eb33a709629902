import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ConfigError } from '#lib/core/errors.js';
import { idOf } from '#lib/session/id-manager.js';
import { parseJdbcUrl } from '#lib/session/stores/jdbc-url.js';
import { decodeValue, encodeValue } from '#lib/session/values.js';

const copy = (value: unknown, findClass = (_: string) => null) =>
  decodeValue(encodeValue('x', value), findClass) as never;

it('any data comes back equal', () => {
  const key = fc.oneof(fc.string(), fc.constantFrom('$', 'v', '__proto__'));
  const kinds = { withBigInt: true, withDate: true, withMap: true, withSet: true, withTypedArray: true };
  fc.assert(fc.property(fc.anything({ key, ...kinds }), (value) => void expect(copy(value)).toEqual(value)));
});

it('cycles and shared objects keep their shape', () => {
  const shared = {
    bytes: Buffer.from('hi'),
    url: new URL('http://localhost/'),
    locale: new Intl.Locale('de-CH'),
    re: /a/gi,
  };
  const value = { first: new Map([[shared, new Set([shared.bytes])]]), second: shared, self: {} };
  value.self = value;
  const result: typeof value = copy(value);
  expect(result).toEqual(value);
  expect(result.self).toBe(result);
  expect(result.first.get(result.second)!.has(result.second.bytes)).toBe(true);
});

it('an instance remembers its class through a version that lacks it', () => {
  class Cart {}
  const plain = copy(new Cart());
  expect(plain).not.toBeInstanceOf(Cart);
  expect(copy(plain, () => Cart as never)).toBeInstanceOf(Cart);
});

it('no id that a client sends can name a path or a pattern', () => {
  fc.assert(fc.property(fc.string({ unit: 'binary-ascii' }), (text) => /^[\w-]+$/.test(idOf(text) ?? 'none')));
});

it('any JDBC URL gives a host or a clear error', () => {
  const piece = fc.oneof(fc.string(), fc.constantFrom('//', '/', '?', '%', ':', 'ssl', '=', '&', '[', '@'));
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      try {
        return parseJdbcUrl(`jdbc:postgresql:${pieces.join('')}`).host !== '';
      } catch (error) {
        return error instanceof ConfigError;
      }
    }),
  );
});
