import { HttpURI, UriCompliance } from 'berth';
import { describe, expect, it } from 'vitest';

describe('HttpURI', () => {
  it.each([
    ['/a/./b/../c', '/a/c', []],
    ['/a/b/..', '/a/', []],
    ['/%61;v=1/caf%C3%A9', '/a/café', []],
    ['/a/%2e%2e/b', '/b', ['AMBIGUOUS_PATH_SEGMENT']],
    ['/a//b', '/a//b', ['AMBIGUOUS_EMPTY_SEGMENT']],
    ['/a%2Fb', '/a/b', ['AMBIGUOUS_PATH_SEPARATOR']],
    ['/a%2F..%2Fb', '/b', ['AMBIGUOUS_PATH_SEPARATOR', 'AMBIGUOUS_PATH_SEGMENT']],
    ['/a/..;/b', '/b', ['AMBIGUOUS_PATH_PARAMETER']],
    ['/a%2541', '/a%41', ['AMBIGUOUS_PATH_ENCODING']],
    ['/%u0041', '/A', ['UTF16_ENCODINGS']],
    ['/a%C3%28', '/a\uFFFD(', ['BAD_UTF8_ENCODING']],
    ['/a%5Cb', '/a\\b', ['SUSPICIOUS_PATH_CHARACTERS']],
    ['/a<b', '/a<b', ['ILLEGAL_PATH_CHARACTERS']],
  ])('%s has the canonical path %s', (path, canonicalPath, violations) => {
    expect(HttpURI.from(path)).toMatchObject({ path, canonicalPath, violations });
  });

  it.each(['/../a', '/a/%2e%2e/%2e%2e/b', '/a%00', '/a%u0000', '/a%zz', '/a%4', 'a'])(
    'refuses %s in every mode',
    (path) => {
      expect(() => HttpURI.from(path)).toThrow(expect.objectContaining({ status: 400 }));
    },
  );

  it.each([
    ['/s%68op/a%20b;v=1', '/a%20b;v=1'],
    ['/x/../shop/admin/../%40a%2Fb', '/%40a%2Fb'],
    ['/shop%2Fa%20b', '/a%20b'],
  ])('passes %s on below /shop as %s', (path, below) => {
    expect(HttpURI.from(path).encodedPathBelow('/shop')).toBe(below);
  });
});

describe('UriCompliance', () => {
  it.each([
    ['DEFAULT', []],
    ['0,user_info', ['USER_INFO']],
    [
      'UNAMBIGUOUS,-USER_INFO,-UTF16_ENCODINGS,-BAD_UTF8_ENCODING',
      ['SUSPICIOUS_PATH_CHARACTERS', 'ILLEGAL_PATH_CHARACTERS'],
    ],
  ])('reads %s', (spec, allowed) => expect([...UriCompliance.from(spec).allowed]).toEqual(allowed));

  it('suggests the mode or violation that was meant', () => {
    expect(() => UriCompliance.from('LEGASY')).toThrow('did you mean "LEGACY"?');
    expect(() => UriCompliance.from('SLIME')).toThrow(/not "SLIME"$/);
    expect(() => UriCompliance.from('DEFAULT,USERINFO')).toThrow('did you mean "USER_INFO"?');
  });
});
