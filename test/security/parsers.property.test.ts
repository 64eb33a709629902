import { ConfigError, Credential } from 'berth';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { quote } from '#lib/core/header-values.js';
import { subjectOf } from '#lib/security/authenticators/client-cert-authenticator.js';
import { parseDigestAnswer } from '#lib/security/authenticators/digest-authenticator.js';

it('reads back any name in a digest answer, and takes any other header without throwing', () => {
  fc.assert(
    fc.property(fc.string(), (text) => {
      const header = `Digest username=${quote(text)}, realm="r", nonce="n", uri="/a,b", response="0", qop=auth, nc=01, cnonce="c"`;
      expect(parseDigestAnswer(header)).toMatchObject({ username: text, uri: '/a,b' });
      expect(parseDigestAnswer(`Digest ${text}`)).toBe(null);
    }),
  );
});

it('takes any stored password or refuses it clearly', () => {
  const stored = fc.tuple(
    fc.constantFrom('', 'OBF:', 'MD5:', 'CRYPT:', 'SCRYPT:'),
    fc.oneof(fc.string(), fc.string({ minLength: 13, maxLength: 13 })),
  );
  fc.assert(
    fc.property(stored, ([prefix, rest]) => {
      try {
        expect(new Credential(prefix + rest).check('a guess that is wrong')).toBe(false);
      } catch (error) {
        expect(error).toBeInstanceOf(ConfigError);
      }
    }),
  );
});

it("never lets one attribute of a certificate's subject pass for two", () => {
  const value = fc.string({ unit: fc.constantFrom(...'a,+="\\ O'), minLength: 1 });
  const escaped = (text: string) => text.replace(/[,+"\\]/g, '\\$&');
  fc.assert(
    fc.property(value, value, (name, unit) => {
      const two = subjectOf({ subject: `O=${escaped(unit)}\nCN=${escaped(name)}` });
      expect(subjectOf({ subject: `CN=${escaped(two.slice('CN='.length))}` })).not.toBe(two);
    }),
  );
});
