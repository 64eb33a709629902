import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatCookie, parseCookies } from '#lib/core/cookies.js';
import { ConfigError, HttpError } from '#lib/core/errors.js';
import { parseForm } from '#lib/core/form.js';
import { byQuality, parseParameterised, quote } from '#lib/core/header-values.js';
import { HttpFields } from '#lib/core/http-fields.js';
import { parseProperties } from '#lib/core/properties-file.js';
import { HttpURI, encodePath } from '#lib/core/uri.js';
import { parseRanges } from '#lib/handler/static/byte-ranges.js';
import { parseIni, valueOf } from '#lib/nodeapp/ini-entries.js';

const madeOf = (...pieces: string[]) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 14 });
const holds = (...args) => fc.assert(fc.property(...args));

/** The result, or null for a clear refusal. Any other error fails the test. */
function orRefused<T>(parse: () => T) {
  try {
    return parse();
  } catch (error) {
    if (error instanceof HttpError || error instanceof ConfigError) return null;
    throw error;
  }
}

describe('the canonical path', () => {
  const paths = madeOf(
    '/',
    '/',
    'a',
    'b',
    '.',
    '..',
    '%2e',
    '%2F',
    '%25',
    ';',
    '%5C',
    '%u002e',
    '%C3',
    'é',
    '%',
    ' ',
  ).map((rest) => `/${rest}`);
  const uris = paths.map((path) => orRefused(() => new HttpURI(path))).filter((uri) => uri !== null);

  it('starts at the root and has no dot segment', () => {
    holds(uris, ({ canonicalPath }) => void expect(canonicalPath).toMatch(/^(?!.*\/\.\.?(\/|$))\//));
  });

  it('is its own canonical path', () => {
    holds(
      uris,
      ({ canonicalPath }) => void expect(new HttpURI(encodePath(canonicalPath)).canonicalPath).toBe(canonicalPath),
    );
  });

  it('is what the path that is passed on means too', () => {
    holds(uris, (uri) => void expect(new HttpURI(uri.encodedPathBelow()).canonicalPath).toBe(uri.canonicalPath));
  });
});

describe('any input', () => {
  it('gives byte ranges that lie in the file and do not overlap', () => {
    holds(madeOf('-', '-', ',', '0', '1', '5', '9', ' ', 'x'), fc.nat(60), (specs, size) => {
      const ranges = orRefused(() => parseRanges(`bytes=${specs}`, size, 4)) ?? [];
      const bytes = ranges.flatMap(({ first, last }) => Array.from({ length: last - first + 1 }, (_, i) => first + i));
      expect(bytes).toEqual([...new Set(bytes)].filter((offset) => offset >= 0 && offset < size));
    });
  });

  it('gives a cookie that reads back the same, or is refused', () => {
    holds(madeOf('a', '=', ';', ' '), madeOf('a', '=', ';', ',', '\n', '%'), (name, value) => {
      let header;
      try {
        header = formatCookie({ name, value });
      } catch (error) {
        return void expect(error).toBeInstanceOf(TypeError);
      }
      expect(parseCookies([header])).toEqual([{ name, value }]);
    });
  });

  it('gives cookies whose names are tokens', () => {
    holds(fc.string(), (line) => parseCookies([line]).every(({ name }) => /^[^\s;=,"]+$/.test(name)));
  });

  it('survives a form and a quoted parameter', () => {
    holds(fc.string({ unit: 'grapheme' }), (text) => {
      expect(parseForm(new URLSearchParams({ k: text }).toString()).get('k')).toEqual([text]);
      expect(parseParameterised(`a; k=${quote(text)}`).parameters.get('k')).toBe(text);
    });
  });

  it('gives qualities that can be sorted', () => {
    holds(madeOf('a', ';', 'q=', '0', '.5', '"', 'x'), (item) =>
      byQuality([item]).every(({ quality }) => quality <= 1),
    );
  });

  it('stays on one header line', () => {
    holds(fc.string({ unit: 'binary' }), (value) => {
      const fields = new HttpFields();
      fields.add('X', value);
      expect(fields.get('x')).toMatch(/^[\t -~\x80-\xff]*$/);
    });
  });

  it('gives entries or a clear error as a form, a properties file or an ini file', () => {
    holds(madeOf('a', '=', ' ', '\\', 'u', '\n', '#', ';', '"', "'", '[', ']', '%', '&', ':'), (text) => {
      for (const parse of [
        parseProperties,
        (...args) => parseIni(...args).map((entry) => ({ value: valueOf(entry) })),
      ]) {
        for (const { value } of orRefused(() => parse(text, 'f')) ?? []) expect(value).toBeTypeOf('string');
      }
      expect(orRefused(() => parseForm(text)) ?? new Map()).toBeInstanceOf(Map);
    });
  });
});
