// HTTP/2 as curl and nghttp speak it.
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import { beforeAll, expect, it } from 'vitest';
import { LOOPBACK } from '../support/http.js';
import { start } from '../support/launcher.js';

const large = randomBytes(1_500_000).toString('hex');
const run = async (command: string, ...args: string[]) =>
  (await promisify(execFile)(command, args, { maxBuffer: 2 ** 24 })).stdout;
let server, curl, secure, plain;

beforeAll(async () => {
  const files = { 'webapps/ROOT/a.txt': 'small', 'webapps/ROOT/large.txt': large };
  server = await start(files, ['--module=http,https,http2,http2c,deploy', 'jetty.http2.maxConcurrentStreams=33']);
  await server.until(() => expect(server.output).toMatch(/Listening on https/));
  [secure, plain] = [`https://${LOOPBACK}:${server.sslPort}`, `http://${LOOPBACK}:${server.port}`];
  curl = (...args) =>
    run('curl', '-sS', '--noproxy', '*', '--cacert', server.base.path('work/tls/self-signed.pem'), ...args);
});

it.each([
  ['--http2', 'TLS', '2'],
  ['--http1.1', 'TLS', '1.1'],
  ['--http2-prior-knowledge', 'cleartext', '2'],
  ['--http2', 'cleartext', '1.1'],
])('curl %s over %s gets HTTP/%s', async (option, over, version) => {
  expect(await curl(option, '-w', ' %{http_version}', `${over === 'TLS' ? secure : plain}/a.txt`)).toBe(
    `small ${version}`,
  );
});

it('curl gets the answer to an upload that nobody reads', async () => {
  const upload = `@${server.base.path('webapps/ROOT/large.txt')}`;
  expect(
    await curl(
      '--http2',
      '--data-binary',
      upload,
      '-o',
      server.base.path('out'),
      '-w',
      '%{http_code}',
      `${secure}/absent`,
    ),
  ).toMatch(/^40[45]$/);
});

it('nghttp gets a large file through small windows', async () => {
  expect((await run('nghttp', '-w', '12', '-W', '16', `${secure}/large.txt`)) === large).toBe(true);
});

it("nghttp sees the module's settings, and an answer on each of its streams", async () => {
  const trace = await run('nghttp', '-nv', '-m', '50', `${secure}/a.txt`);
  expect(trace).toContain('SETTINGS_MAX_CONCURRENT_STREAMS(0x03):33');
  expect(trace.match(/:status: 200/g).length).toBeGreaterThanOrEqual(33);
});
