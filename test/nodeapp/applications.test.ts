// Applications as teams really write and start them.
import { once } from 'node:events';
import http2 from 'node:http2';
import { text } from 'node:stream/consumers';
import { createGunzip } from 'node:zlib';
import { GzipHandler, NodeAppContext } from 'berth';
import { describe, expect, it } from 'vitest';
import { readEnvFile } from '#lib/nodeapp/env-file.js';
import { defer } from '../support/cleanup.js';
import { type Files, directory } from '../support/directory.js';
import { serve } from '../support/embedded.js';
import { start } from '../support/launcher.js';
import { logText } from '../support/log.js';
import { upstream } from '../support/upstream.js';
import { eventually } from '../support/wait.js';

const LISTEN = `http.createServer((req, res) => res.end(req.socket.remotePort ? 'on a port' : process.env.SAY ?? 'hello')).listen(process.env.PORT, '127.0.0.1');`;
const SERVER = `const http = require('http'); ${LISTEN}`;
const answering = (body: string) => `require('http').createServer(async (req, res) => { ${body} }).listen(3000);`;
const scripts = (scripts: object) => ({ 'package.json': JSON.stringify({ name: 'shop', version: '1.2.3', scripts }) });

function host(files: Files, options: object = { main: 'server.js' }) {
  const { root } = directory({ 'server.js': SERVER, ...files });
  return serve(new NodeAppContext({ contextPath: '/', directory: root, startTimeout: 30_000, ...options }));
}

describe('an application gets its private socket', () => {
  it.each<[string, Files, object, string]>([
    ['through npm run', scripts({ start: 'npm run -s serve', serve: 'SAY=npm node server.js' }), {}, 'npm'],
    ['when its script sets NODE_OPTIONS', scripts({ start: 'NODE_OPTIONS=--no-warnings node server.js' }), {}, 'hello'],
    [
      'with the variables that npm gives a script',
      scripts({ start: 'SAY="$npm_lifecycle_event $npm_package_name $npm_package_version" node server.js' }),
      {},
      'start shop 1.2.3',
    ],
    [
      'as an ES module that takes its time',
      { 'app.mjs': `import http from 'node:http'; await new Promise((go) => setTimeout(go, 500)); ${LISTEN}` },
      { main: 'app.mjs' },
      'hello',
    ],
    [
      'in TypeScript, with a loader in nodeOptions',
      {
        'app.ts': `const unused: number = 1; ${SERVER}`,
        'my loader.js': `require.extensions['.ts'] = (module, file) => module._compile(require('fs').readFileSync(file, 'utf8').replace(': number', ''), file);`,
      },
      { main: 'app.ts', nodeOptions: '--require "./my loader.js"' },
      'hello',
    ],
    [
      'in a cluster whose workers have a second server',
      {
        'server.js': `const cluster = require('cluster');
          if (cluster.isPrimary) for (const _ of [1, 2]) cluster.fork().on('exit', () => process.exit(1));
          else { ${SERVER} http.createServer((_, res) => res.end('metrics')).listen(9100, () => console.log('metrics of worker', cluster.worker.id)); }`,
      },
      { main: 'server.js' },
      'hello',
    ],
  ])('%s', async (name, files, options, expected) => {
    const { get } = await host(files, options);
    if (name.includes('cluster')) await eventually(() => expect(logText()).toContain('metrics of worker 2'));
    expect((await get('/')).text).toBe(expected);
  });

  it('although another program answers on the port that it names', async () => {
    const { server } = await upstream((_, res) => res.end('a stranger'));
    const { get } = await host(scripts({ start: 'node server.js' }), { port: server.address().port });
    expect((await get('/')).text).toBe('hello');
  });
});

describe('an application that cannot be spawned', () => {
  it.each([
    ['hunter2\0', 'KEY holds a NUL'],
    ['hunter2'.repeat(500_000), 'E2BIG'],
  ])('is reported without its secrets, and leaves no directory (%#)', async (KEY, message) => {
    const runtime = directory();
    process.env.RUNTIME_DIRECTORY = runtime.root;
    defer(() => delete process.env.RUNTIME_DIRECTORY);
    const error = await host({}, { main: 'server.js', env: { KEY } }).catch((error) => error);
    expect([error.message, runtime.list()]).toEqual([expect.stringContaining(message), []]);
    expect(error.message).not.toContain('hunter2');
  });
});

describe('an environment file', () => {
  const read = (text: string) => readEnvFile(directory({ '.env': text }).path('.env'));

  it.each([
    ['A=1\n  \n  # B="\n\tC = 2 # two\nexport D="#3" \nE=\nF=6', { A: '1', C: '2', D: '#3', E: '', F: '6' }],
    ['KEY="a\n  b=c\n"\nNEXT=\'$d\'', { KEY: 'a\n  b=c\n', NEXT: '$d' }],
  ])('reads %j', (text, variables) => expect(read(text)).toEqual(variables));

  it('names a line that is no assignment, and does not show it', () => {
    expect(() => read('A=1\nhunter2\nB=2')).toThrow(/\.env:2: expected NAME=value$/);
  });
});

describe('traffic', () => {
  it('goes on beside megabytes of output without a line end', async () => {
    const { get } = await host({
      'server.js': answering("process.stdout.write('.'.repeat(4e6) + 'the end\\n', () => res.end('said'));"),
    });
    expect((await get('/')).text).toBe('said');
    await eventually(() => expect(logText().includes('the end')).toBe(true));
  });

  it('passes through gzip as the application writes it', async () => {
    const files = {
      'server.js': answering("res.setHeader('content-type', 'text/plain'); res.write('first '.repeat(20));"),
    };
    const { open } = await host(files, { main: 'server.js', handler: new GzipHandler() });
    const response = await open('/', { headers: { 'accept-encoding': 'gzip' } });
    const plain = response.headers['content-encoding'] ? response.pipe(createGunzip()) : response;
    expect(String(await once(plain, 'data'))).toContain('first');
    response.destroy();
  });

  it('has the refusal of an upload that the application does not wait for', async () => {
    const { request } = await host({
      'server.js': answering("res.writeHead(413, { connection: 'close' }).end('too large');"),
    });
    const statuses = [];
    for (let i = 0; i < 10; i++)
      statuses.push(
        await request('/', { method: 'POST', body: Buffer.alloc(3e6) }).then(({ status }) => status, String),
      );
    expect(statuses).toEqual(Array(10).fill(413));
  });

  it('comes over HTTP/2 and through a login', async () => {
    const server = await start(
      {
        'shop/server.js': answering(
          "let n = 0; for await (const part of req) n += part.length; res.end([n, req.headers.cookie, req.headers['x-forwarded-user']].join());",
        ),
        'users.properties': 'ada: secret,staff\n',
        'contexts/shop.xml': `<Configure class="NodeAppContext">
          <Set name="directory">@DIR@/shop</Set><Set name="main">server.js</Set>
          <Set name="handler"><New class="org.eclipse.jetty.security.SecurityHandler$PathMapped">
            <Set name="authenticator"><New class="org.eclipse.jetty.security.authentication.BasicAuthenticator"/></Set>
            <Set name="loginService"><New class="org.eclipse.jetty.security.HashLoginService"><Set name="name">shop</Set><Set name="config">@DIR@/users.properties</Set></New></Set>
            <Call name="put"><Arg>/*</Arg><Arg><Get class="org.eclipse.jetty.security.Constraint" name="ANY_USER"/></Arg></Call>
          </New></Set></Configure>`,
      },
      ['--module=http,http2c,deploy'],
    );
    expect((await server.get('/shop/', { 'x-forwarded-user': 'ada' })).status, server.output).toBe(401);
    const session = http2.connect(`http://127.0.0.1:${server.port}`).on('error', () => {});
    defer(() => session.destroy());
    const authorization = `Basic ${btoa('ada:secret')}`;
    const upload = session.request({ ':path': '/shop/', ':method': 'PUT', authorization, cookie: ['a=1', 'b=2'] });
    expect(await text(upload.end(Buffer.alloc(5e6)))).toBe('5000000,a=1; b=2,ada');
  });
});
