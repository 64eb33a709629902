// Whatever a stranger sends, under any URI compliance mode, nothing that a constraint guards comes back.
import {
  ConstraintSecurityHandler,
  ContextHandler,
  DefaultServlet,
  HTTP2CServerConnectionFactory,
  ResourceHandler,
  ServletContextHandler,
} from 'berth';
import fc from 'fast-check';
import { once } from 'node:events';
import http2 from 'node:http2';
import { describe, expect, it } from 'vitest';
import { UriCompliance } from '#lib/core/uri-compliance.js';
import { defer } from '../support/cleanup.js';
import { directory } from '../support/directory.js';
import { httpConfigurationOf, serve } from '../support/embedded.js';
import { LOOPBACK } from '../support/http.js';
import { basic, mapping, office } from './support.js';

const SECRET = 'the salaries';
const GUARDED = ['admin/pay.txt', 'admin/', 'open/exact.txt', 'open/a.key', 'home/', 'home/index.html'];
const FILES = {
  ...Object.fromEntries([...GUARDED, 'admin/index.html'].map((name) => [name, SECRET])),
  'open/menu.txt': 'soup',
};

function security(prefix = '', options = {}) {
  const patterns = ['/admin/*', '/open/exact.txt', '/home/index.html'].map((pattern) => prefix + pattern);
  const constraintMappings = [...patterns, '*.key'].map((pattern) => mapping(pattern, { roles: ['admin'] }));
  return new ConstraintSecurityHandler({
    authenticationType: 'BASIC',
    loginService: office(),
    constraintMappings,
    ...options,
  });
}

const site = () => ({ contextPath: '/app', baseResource: directory(FILES).root, welcomeFiles: ['index.html'] });

const LAYOUTS = {
  'a servlet context': () => {
    const context = new ServletContextHandler({ ...site(), securityHandler: security() });
    context.addServlet(DefaultServlet, '/');
    context.servletHandler.decodeAmbiguousURIs = true;
    return context;
  },
  'a plain context': () => new ContextHandler({ ...site(), handler: security('', { handler: new ResourceHandler() }) }),
  'a handler in front of a context that merges slashes': () =>
    security('/app', { handler: new ContextHandler({ ...site(), compactPath: true, handler: new ResourceHandler() }) }),
};

const hex = (character: string) => character.charCodeAt(0).toString(16);
const SEPARATORS = [
  '//',
  '/./',
  '/%2e/',
  '%2F',
  '%2f%2F',
  '\\',
  '%5C',
  ';v=1/',
  '/;/',
  '/.;/',
  '/x/../',
  '/x/%2e%2e/',
  '/x/..;/',
  '/x%2F..%2F',
  '/x//../',
  '/x\\..\\',
  '%252F',
  '%c0%af',
];
const ENDINGS = [
  '/',
  '//',
  '/.',
  '/x/..',
  ';v=1',
  '%3Bv',
  '%20',
  '.',
  '%00',
  '%09',
  '%0a',
  '?',
  '#x',
  '%23',
  '%3F',
  '\\',
  '::$DATA',
];

/** Mostly the plain spelling, so that many requests come close enough to be served. */
const mostly = (plain: string, others: string[], weight: number) =>
  fc.oneof({ weight, arbitrary: fc.constant(plain) }, { weight: 1, arbitrary: fc.constantFrom(...others) });
const spellingOf = (character: string) =>
  character === '/'
    ? mostly('/', SEPARATORS, 2)
    : mostly(
        character,
        [`%${hex(character)}`, `%u00${hex(character)}`, `%25${hex(character)}`, character.toUpperCase()],
        25,
      );
const spellings = fc
  .constantFrom(...GUARDED)
  .chain((name) => fc.tuple(...[...`/app/${name}`].map(spellingOf), mostly('', ENDINGS, 3)))
  .map((pieces) => pieces.join('').replace(/^[^/]/, '/$&'));

describe.each(Object.keys(LAYOUTS))('the constraints of %s', (layout) => {
  it('hold for every spelling of a path or a welcome file', async () => {
    const server = await serve(LAYOUTS[layout]());
    for (const name of GUARDED) {
      expect((await server.get(`/app/${name}`)).status, name).toBe(401);
      expect((await server.get(`/app/${name}`, basic('ada:pw'))).text, name).toBe(SECRET);
    }
    let oddOnesServedToAda = 0;
    const modes = fc.constantFrom('DEFAULT', 'UNAMBIGUOUS', 'LEGACY', 'UNSAFE', 'UNSAFE', 'UNSAFE');
    await fc.assert(
      fc.asyncProperty(spellings, modes, async (path, mode) => {
        httpConfigurationOf(server.connector).uriCompliance = UriCompliance.from(mode);
        const [stranger, guest, ada] = await Promise.all(
          [null, 'gus:pw', 'ada:pw'].map((who) => server.get(path, basic(who))),
        );
        expect(stranger.text + guest.text).not.toContain(SECRET);
        expect(stranger.status).toBeLessThan(500);
        if (ada.text === SECRET && /[%;]|\/[/.]/.test(path)) oddOnesServedToAda++;
      }),
    );
    expect(oddOnesServedToAda).toBeGreaterThan(0);
  });
});

it('holds for every spelling of a method, which HTTP/2 carries as it is', async () => {
  const context = new ServletContextHandler({
    securityHandler: new ConstraintSecurityHandler({
      authenticationType: 'BASIC',
      loginService: office(),
      constraintMappings: ['GET', 'DELETE'].map((method) => mapping('/*', { roles: ['admin'] }, { method })),
    }),
  });
  context.addServlet({ service: (_, response) => response.setStatus(204) }, '/*');
  const { port } = await serve(context, (_, connector) =>
    connector.addConnectionFactory(
      new HTTP2CServerConnectionFactory({ httpConfiguration: httpConfigurationOf(connector) }),
    ),
  );
  const client = http2.connect(`http://${LOOPBACK}:${port}`);
  defer(() => client.destroy());
  const statusOf = async (method: string) =>
    (await once(client.request({ ':method': method }).end().resume(), 'response'))[0][':status'];

  expect(await statusOf('POST')).toBe(204);
  await fc.assert(
    fc.asyncProperty(fc.mixedCase(fc.constantFrom('GET', 'HEAD', 'DELETE')), async (method) => {
      expect([400, 401, 501]).toContain(await statusOf(method));
    }),
  );
});
