import { ForwardedRequestCustomizer, HttpConfiguration, InetAccessHandler } from 'berth';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ConfigError, HttpError } from '#lib/core/errors.js';
import { HttpFields } from '#lib/core/http-fields.js';
import { Request } from '#lib/core/request.js';
import { Response } from '#lib/core/response.js';
import { IPAccessHandler } from '#lib/handler/edge/access-handlers.js';
import { compileDateFormat } from '#lib/handler/edge/request-log/date-format.js';
import { compileLogFormat, escapeLogText } from '#lib/handler/edge/request-log/log-format.js';

const madeOf = (...pieces: string[]) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 10 });

function requestWith(headers: string[]) {
  const address = '127.0.0.1';
  const connection = {
    tls: null,
    socket: {},
    localAddress: address,
    localPort: 80,
    remoteAddress: address,
    remotePort: 1,
  };
  const stream = {
    method: 'GET',
    target: '/',
    protocol: 'HTTP/1.1',
    bytesRead: 0,
    headers: new HttpFields(headers),
    trailers: () => null,
  };
  return new Request(connection, new HttpConfiguration(), stream);
}

/** What `attempt` returns, or null if it throws a `Refusal`. */
function unlessRefused(Refusal, attempt) {
  try {
    return attempt();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return null;
  }
}

const headerValue = madeOf(...',;="\\[]:_ /@', 'for=', 'host=', 'proto=', '::1', '10.0.0.1', 'https', '80', 'a');

test('any forwarding headers give a well-formed origin and address, or a 400', async () => {
  const customizer = new ForwardedRequestCustomizer({ trustedProxies: ['127.0.0.1', '10.0.0.1'] });
  await customizer.start();
  const name = fc.constantFrom(
    'Forwarded',
    ...['For', 'Host', 'Proto', 'Port', 'Server'].map((each) => `X-Forwarded-${each}`),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(name, headerValue), { maxLength: 3 }), (headers) => {
      const request = requestWith(headers.flat());
      unlessRefused(HttpError, () => customizer.customize(request));
      expect(`${request.remoteAddress} ${request.origin}`).toMatch(/^[\w.:[\]]+ [a-z\d.]+:\/\/[\w.:[\]]+$/);
    }),
  );
});

test('nothing that a client puts first in a forwarding header changes who it is', async () => {
  const customizer = new ForwardedRequestCustomizer({ trustedProxies: ['127.0.0.1'] });
  await customizer.start();
  fc.assert(
    fc.property(headerValue, (forged) => {
      for (const header of [
        ['X-Forwarded-For', `${forged}, 192.0.2.7`],
        ['Forwarded', `${forged}, for=192.0.2.7`],
      ]) {
        const request = requestWith(header);
        customizer.customize(request);
        expect(request.remoteAddress).toBe('192.0.2.7');
      }
    }),
  );
});

test('any log format gives one line, or is refused', () => {
  const request = requestWith(['a', 'x\ny', 'Cookie', 'a=\n']);
  fc.assert(
    fc.property(madeOf(..."%%%%{}!,|'2aitCOTXefkrq ", '{a}', 'uri', 'attr', 'ti'), (format) => {
      expect(
        unlessRefused(ConfigError, () => compileLogFormat(format))?.(request, new Response(request)) ?? '',
      ).not.toMatch(/\n|undefined|NaN/);
    }),
  );
});

test('any date format gives text, or is refused', () => {
  fc.assert(
    fc.property(madeOf(..."yMdHhmsSZXzEaDQ' -"), (pattern) => {
      expect(unlessRefused(ConfigError, () => compileDateFormat(pattern))?.(0) ?? '').not.toMatch(/undefined|NaN/);
    }),
  );
});

test('escaped text is printable and ends no quoted field', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (text) =>
      /^([ !#-[\]-~]|\\["\\]|\\x[\da-f]{2})*$/.test(escapeLogText(text)),
    ),
  );
});

test('any access entry is kept or refused', () => {
  fc.assert(
    fc.property(madeOf(...'@|>/*.-,:1a', '10.0.0.1', '::1'), (entry) => {
      for (const make of [
        () => new InetAccessHandler({ included: [entry] }).included,
        () => new IPAccessHandler({ white: [entry] }).white,
      ]) {
        expect([null, [entry]]).toContainEqual(unlessRefused(ConfigError, make));
      }
    }),
  );
});
