// Each limit at its default, met by far more than it allows, in a server that has little memory.
import { once } from 'node:events';
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import WebSocket from 'ws';
import { PROCESS_LIMITS } from '#lib/core/limits.js';
import { type Files, directory } from '../support/directory.js';
import { HOME, configure, run, start } from '../support/launcher.js';
import { eventually } from '../support/wait.js';
import { zip } from '../support/zip.js';

const LITTLE_MEMORY = { NODE_OPTIONS: '--max-old-space-size=96' };
const times = <T>(count: number, make: (i: number) => T) => Array.from({ length: count }, (_, i) => make(i));

/** An archive whose index claims what no test could afford to make. */
async function claiming(change: (archive: Buffer) => unknown, forceZip64Format = false) {
  const archive = await zip({ a: 'a', b: 'b' }, {}, { forceZip64Format });
  change(archive);
  return archive;
}
const manyEntries = await claiming(
  (bytes) => bytes.writeBigUInt64LE(9_000_000n, bytes.indexOf('PK\x06\x06') + 32),
  true,
);
const manyBytes = await claiming((bytes) => {
  for (const at of [bytes.indexOf('PK\x01\x02'), bytes.lastIndexOf('PK\x01\x02')]) bytes.writeUInt32LE(4e9, at + 24);
});

describe('a file', () => {
  const entities = times(30, (i) => `<!ENTITY e${i + 1} "&e${i};&e${i};">`).join('');
  const doubling = times(40, (i) => `p${i + 1}=\${p${i}}\${p${i}}`).join('\n');

  it.each<[string, Files]>([
    ['berth.config.maxFileSize', { 'start.d/huge.ini': '' }],
    ['berth.config.maxFileSize', { 'webapps/app/WEB-INF/web.xml': '' }],
    ['berth.config.maxFileSize', { 'contexts/huge.ini': '' }],
    [
      'berth.config.maxIncludeDepth',
      Object.fromEntries(
        times(40, (i) => [`${'d/'.repeat(i)}start.ini`, `--include-jetty-dir=@DIR@/${'d/'.repeat(i + 1)}`]),
      ),
    ],
    ['berth.config.maxPropertySize', { 'start.ini': `p0=ha\n${doubling}\njetty.http.port=\${p40}` }],
    ['berth.xml.maxDepth', { 'webapps/deep.xml': configure('', '<Arg>'.repeat(5e5) + '</Arg>'.repeat(5e5)) }],
    [
      'berth.xml.maxEntitySize',
      { 'webapps/app/WEB-INF/web.xml': `<!DOCTYPE web-app [<!ENTITY e0 "ha">${entities}]><web-app>&e30;</web-app>` },
    ],
    ['berth.archive.maxEntries', { 'webapps/app.war': manyEntries }],
    ['berth.archive.maxSize', { 'webapps/app.war': manyBytes }],
  ])('over %s is refused by that name (%#)', async (limit, files) => {
    const base = directory(files);
    for (const [name, content] of Object.entries(files)) if (content === '') fs.truncateSync(base.path(name), 1e9);
    const { code, output } = await run(base, ['--module=http,deploy', '--check'], LITTLE_MEMORY);
    expect([code, output]).toEqual([1, expect.stringContaining(limit)]);
    expect(output).not.toMatch(/^\s+at /m);
  });
});

const server = await start(
  {
    'webapps/ROOT/file.txt': 'x'.repeat(10_000),
    'webapps/ROOT/WEB-INF/classes/Page.js': `import { HttpServlet, MultipartConfig, WebServlet } from 'berth/servlet';
      import { ServerEndpoint, OnError, OnMessage } from 'berth/websocket';
      @WebServlet('/page') @MultipartConfig({}) export class Page extends HttpServlet {
        doGet(req) { req.getSession(); }
        async doPost(req) { req.getParameterMap(); }
        async doPut(req) { await req.getParts(); }
      }
      @ServerEndpoint('/socket') export class Echo { 
        @OnMessage echo(text) { return text; }
        @OnError failed(...args) { console.log(args.at(-1).message); }
      }`,
  },
  [
    '--module=http,deploy,annotations,websocket,sessions',
    'berth.servlet.maxMultipartSize=200000000',
    'berth.session.maxSessions=3',
    'berth.httpConfig.requestHeaderTimeout=3000',
    'jetty.http.idleTimeout=5000',
  ],
  LITTLE_MEMORY,
);

describe('a request', () => {
  const form = (body: string) => ({
    method: 'POST',
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    body,
  });
  const MULTIPART = { 'content-type': 'multipart/form-data; boundary=b' };
  const PART = '--b\r\nContent-Disposition: form-data; name="a"; filename="a"\r\n\r\n';
  const upload = (body: string | Buffer, headers = {}) => ({
    method: 'PUT',
    headers: { ...MULTIPART, ...headers },
    body,
  });

  it.each<[string, number, string, () => object]>([
    ['requestHeaderSize', 414, `/${'a'.repeat(50_000)}`, () => ({})],
    ['requestHeaderSize', 431, '/', () => ({ headers: { cookie: 'a'.repeat(50_000) } })],
    ['maxFormContentSize', 400, '/page', () => form(`a=${'b'.repeat(1e6)}`)],
    ['maxFormKeys', 400, '/page', () => form(times(20_000, (i) => `k${i}=`).join('&'))],
    ['maxParts', 400, '/page', () => upload(`${`${PART}\r\n`.repeat(5000)}--b--\r\n`)],
    [
      'maxMultipartSize',
      400,
      '/page',
      () => upload(Buffer.concat([Buffer.from(PART)], 201e6), { 'transfer-encoding': 'chunked' }),
    ],
  ])('over %s gets a %i that names it', async (limit, status, path, options) => {
    expect(await server.request(path, options())).toMatchObject({ status, text: expect.stringContaining(limit) });
    await eventually(() => expect(fs.readdirSync(server.base.path('work'), { recursive: true })).toHaveLength(1));
  });

  it('for more than maxRanges does not multiply the file', async () => {
    const { status, text } = await server.get('/file.txt', {
      range: `bytes=${times(500, (i) => `${i * 9}-${i * 9}`).join()}`,
    });
    expect([status, text]).toEqual([416, expect.stringContaining('maxRanges')]);
  });

  it('for a session over maxSessions is refused, once every client has come back', async () => {
    for (let i = 0; i < 3; i++)
      await server.get('/page', { cookie: (await server.get('/page')).headers['set-cookie'][0] });
    expect((await server.get('/page')).status).toBe(503);
    await eventually(() => expect(server.output).toContain('maxSessions'));
  });

  it.concurrent.for([
    ['requestHeaderTimeout', 'GET / HTTP/1.1\r\n'],
    [
      'idleTimeout',
      'POST /page HTTP/1.1\r\nHost: a\r\nContent-Type: application/x-www-form-urlencoded\r\nContent-Length: 9\r\n\r\n',
    ],
  ])('that stalls past %s gets a 408 that names it', async ([limit, sent]) => {
    const client = await server.connect();
    client.send(sent);
    await eventually(() => expect(client.closed).toBe(true));
    expect(client.received).toMatch(new RegExp(`^HTTP/1.1 408[^]*${limit}`));
  });

  it('for a WebSocket is closed with 1009 when a small frame inflates to more than the heap', async () => {
    const socket = new WebSocket(`ws://127.0.0.1:${server.port}/socket`).on('error', () => {});
    await once(socket, 'open');
    socket.send(Buffer.alloc(120e6, 'a'), { binary: false });
    expect((await once(socket, 'close'))[0]).toBe(1009);
    await eventually(() => expect(server.stdout).toContain('maxTextMessageSize'));
    expect((await server.get('/file.txt')).status).toBe(200);
  });
});

it('the manual gives each limit the default that the modules give it', () => {
  const read = (file: string) => fs.readFileSync(`${HOME}/${file}`, 'utf8');
  const templates = fs
    .readdirSync(`${HOME}/modules`)
    .flatMap((name) => (name.endsWith('.mod') ? read(`modules/${name}`) : []));
  const known = [
    ...templates,
    ...Object.entries(PROCESS_LIMITS).map(([name, limit]) => `# ${name}=${limit.default}\n`),
  ].join('');
  const rows = [...read('docs/limits.md').matchAll(/`((?:berth|jetty)\.[\w.]+)` +\| ([\d,-]+) /g)];
  const lines = rows.map(([, name, value]) => `# ${name}=${value.replaceAll(',', '')}\n`);
  expect([lines.length > 20, lines.filter((line) => !known.includes(line))]).toEqual([true, []]);
});
