// The authority here is a server that only refuses. Whole orders are tested against pebble, in test/interop.
import { readFileSync, statSync } from 'node:fs';
import { AcmeManager } from 'berth';
import { describe, expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { LOOPBACK } from '../support/http.js';
import { logText } from '../support/log.js';
import { handshake, identity } from '../support/pki.js';
import { eventually } from '../support/wait.js';
import { fixture, pemFiles, serveTls } from './support.js';

const itsOwn = identity(LOOPBACK);
const CERTIFICATE = 'shop.test.certificate.json';
const stored = Object.fromEntries(
  ['account.json', CERTIFICATE].map((name) => [name, readFileSync(fixture(`acme-v1/${name}`), 'utf8')]),
);
const fallback = pemFiles(identity('localhost')).settings;

const problem = (type: string) => JSON.stringify({ type: `urn:ietf:params:acme:error:${type}` });

/** It has a directory and nonces, and refuses each signed request. `calls` has the times of those. */
async function refusingAuthority(status = 503, retryAfter?: string, body = '{"detail":"not today"}') {
  const calls: number[] = [];
  const methods: string[] = [];
  const handler = ({ method }, response) => {
    methods.push(method);
    response.headers.set('Replay-Nonce', `nonce${calls.length}`);
    if (method !== 'POST') {
      const origin = `https://${LOOPBACK}:${port}`;
      response.end(JSON.stringify({ newNonce: `${origin}/nonce`, newAccount: `${origin}/account` }));
      return true;
    }
    calls.push(Date.now());
    response.status = status;
    if (retryAfter) response.headers.set('Retry-After', retryAfter);
    response.end(body);
    return true;
  };
  const { dir, settings } = pemFiles(itsOwn);
  const { port } = await serveTls(settings, { handler });
  const store = directory();
  const inStore = (name = '') => `${LOOPBACK}_${port}_dir/${name}`;
  const acme = {
    directoryUrl: `https://${LOOPBACK}:${port}/dir`,
    directoryTrustPath: dir.path('cert.pem'),
    storeDir: store.root,
  };
  return {
    calls,
    methods,
    store,
    inStore,
    fill: (files) => Object.entries(files).forEach(([name, content]) => store.write(inStore(name), content)),
    start: (more = {}) =>
      serveTls(fallback, {
        prepare: (server, _, sslContextFactory) =>
          server.addBean(
            new AcmeManager({
              sslContextFactory,
              domains: ['shop.test'],
              agreeToTerms: true,
              retryDelay: 20,
              ...acme,
              ...more,
            }),
          ),
      }),
  };
}

describe('the ACME store', () => {
  it('of version 1 is served from the first connection, beside the keystore, and what a crash left is removed', async () => {
    const { start, fill, methods, store, inStore } = await refusingAuthority();
    fill({ ...stored, [`.${CERTIFICATE}.0a1b2c.unfinished`]: '{"vers' });
    const { port, server } = await start();
    expect(
      (await handshake(port, { servername: 'shop.test', ca: JSON.parse(stored[CERTIFICATE]).chain })).socket.authorized,
    ).toBe(true);
    expect((await handshake(port)).certificate.subject).toBe('CN=localhost');
    await server.stop();
    expect([methods, store.list(inStore())]).toEqual([[], ['account.json', CERTIFICATE]]);
  });

  it('goes on being served while an order for more domains fails, under the same account', async () => {
    const { start, fill, calls, store, inStore } = await refusingAuthority();
    fill(stored);
    const { port } = await start({ domains: ['shop.test', 'www.shop.test'] });
    await eventually(() => expect(calls.length).toBeGreaterThan(0));
    expect((await handshake(port, { servername: 'shop.test' })).certificate.subject).toBe('CN=shop.test');
    expect(JSON.parse(store.read(inStore('account.json'))).privateKey).toBe(
      JSON.parse(stored['account.json']).privateKey,
    );
  });

  it('sets a damaged record aside, without showing it', async () => {
    const { start, fill, store, inStore } = await refusingAuthority();
    fill({ [CERTIFICATE]: 'secret-looking' });
    await start();
    expect(store.list(inStore())).toContainEqual(expect.stringContaining(`${CERTIFICATE}.damaged-`));
    expect(logText()).not.toContain('secret-loo');
  });

  it('of a newer version fails the start, and is left alone', async () => {
    const { start, fill, store, inStore } = await refusingAuthority();
    fill({ [CERTIFICATE]: '{"version":2}' });
    await expect(start()).rejects.toThrow(/a newer Berth wrote this file/);
    expect(store.read(inStore(CERTIFICATE))).toBe('{"version":2}');
  });
});

describe('an authority that refuses', () => {
  it('is called again after ever longer waits, while the server serves', async () => {
    const { start, calls, store, inStore } = await refusingAuthority();
    const { ask } = await start();
    await eventually(() => expect(calls.length).toBeGreaterThan(4));
    for (const n of [0, 1, 2, 3]) expect(calls[n + 1] - calls[n]).toBeGreaterThanOrEqual(20 * 2 ** n);
    expect(logText()).toContain('Cannot obtain a certificate for shop.test: the authority answered 503: not today');
    expect((await ask()).text).toBe('hello');
    expect(statSync(store.path(inStore('account.json'))).mode & 0o777).toBe(0o600);
  });

  it.each([
    ['seconds', 429, '7200', ''],
    ['a date', 429, new Date(Date.now() + 7_200_000).toUTCString(), ''],
    ['a rateLimited problem of another status', 403, '7200', problem('rateLimited')],
  ])('is left alone for its Retry-After in %s, across a restart', async (_, status, retryAfter, body) => {
    const { start, calls, store, inStore } = await refusingAuthority(status, retryAfter, body);
    const { server } = await start();
    const notBefore = await eventually(() =>
      new Date(JSON.parse(store.read(inStore('account.json'))).notBefore).toISOString(),
    );
    expect(Date.parse(notBefore) - Date.now()).toBeGreaterThan(6_000_000);
    await eventually(() => expect(logText()).toContain(`Next try: ${notBefore}`));
    await server.stop();
    await start();
    expect(logText()).toContain(`asked to wait until ${notBefore}`);
    expect(calls).toHaveLength(1);
  });

  it('with an empty body is reported by status and URL', async () => {
    await (await refusingAuthority(403, undefined, '')).start();
    await eventually(() => expect(logText()).toMatch(/answered 403 at https:\S+\/account, and gave no reason/));
  });

  it('a nonce is asked again within the same try', async () => {
    const { start, calls } = await refusingAuthority(400, undefined, problem('badNonce'));
    await start({ retryDelay: 3_600_000 });
    await eventually(() => expect(calls.length).toBeGreaterThan(1));
  });
});

it("passes on a token that is not its own, such as certbot's", async () => {
  const { request } = await (await refusingAuthority()).start();
  expect((await request('/.well-known/acme-challenge/other', { tls: { rejectUnauthorized: false } })).text).toBe(
    'hello',
  );
});

it.each([
  [{ domains: [] }, /set berth\.acme\.domains/],
  [{ domains: ['*.shop.test'] }, /no wildcard/],
  [{ domains: ['shop.test/x'] }, /must be host names/],
  [{ agreeToTerms: false }, /berth\.acme\.agreeToTerms=true/],
  [{ email: 'nobody' }, /must be one address/],
  [{ eabKeyId: 'id' }, /set both/],
])('refuses %o before it calls the authority', async (settings, message) => {
  const { start, methods } = await refusingAuthority();
  await expect(start(settings)).rejects.toThrow(message);
  expect(methods).toEqual([]);
});
