// Requests a second, beside peers that give the same answer.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http2 from 'node:http2';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { h2load, wrk } from './load.js';
import { ROUNDS, median, ratio, row } from './report.js';
import { BENCH, behindNginx, berth, javaBase, jetty, peer, scratch, staticContext, until } from './servers.js';

const ROUND_SECONDS = 2;
const WARM_UP_SECONDS = 3;

const application = () => scratch({ 'webapps/ROOT': { copy: join(BENCH, 'app') } });

async function saysHello(url) {
  const response = await fetch(url);
  const { status, headers } = response;
  assert.deepEqual([status, headers.get('x-stamp'), await response.text()], [200, 'yes', 'Hello, world']);
  assert.match(headers.get('content-type'), /^text\/plain; ?charset=utf-8$/i);
}

async function saysHelloOverHttp2(url) {
  const session = http2.connect(url).on('error', () => {});
  try {
    const stream = session.request({ ':path': new URL(url).pathname });
    const [headers] = await once(stream, 'response');
    assert.deepEqual([headers[':status'], headers['x-stamp'], await text(stream)], [200, 'yes', 'Hello, world']);
  } finally {
    session.destroy();
  }
}

async function countsVisits(url) {
  const cookie = (await fetch(url)).headers.getSetCookie()[0].split(';')[0];
  for (const visits of [2, 3]) assert.deepEqual(await (await fetch(url, { headers: { cookie } })).json(), { visits });
  return { cookie };
}

const sends = (content, options) => async (url) => {
  assert.ok(content.equals(Buffer.from(await (await fetch(url)).arrayBuffer())));
  return options;
};

/**
 * Each contender is `[name, start, target]`, Berth first. `verify` throws for a wrong answer, and returns the options
 * of the load. Those whose turn it is not are frozen, so that one runs at a time and yet stays warm.
 */
async function compare({ path, verify, load = wrk, contenders }) {
  const all = [];
  for (const [name, start, atLeast] of contenders) {
    const server = await start();
    const url = server.url(path);
    const options = await until(() => verify(url)).catch((error) =>
      assert.fail(`${name}: ${error.message}\n${server.output}`),
    );
    // The JVM compiles for longer.
    await load(url, name.startsWith('Jetty') ? WARM_UP_SECONDS * 5 : WARM_UP_SECONDS, options);
    server.signal('SIGSTOP');
    all.push({ name, server, url, options, atLeast, rounds: [] });
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (const { name, server, url, options, rounds } of round % 2 === 0 ? all : all.toReversed()) {
      server.signal('SIGCONT');
      const before = server.cpuSeconds;
      const result = await load(url, ROUND_SECONDS, options);
      assert.equal(result.failed, 0, `requests to ${name} failed`);
      rounds.push({
        ...result,
        cpuMicros: ((server.cpuSeconds - before) * 1e6) / result.requests,
        megabytes: server.residentMegabytes,
      });
      server.signal('SIGSTOP');
    }
  }
  const rates = ({ rounds }) => rounds.map(({ perSecond }) => perSecond);
  for (const each of all) {
    const middle = (field) => median(each.rounds.map((round) => round[field]));
    row(
      each.name,
      `${middle('perSecond').toFixed(middle('perSecond') < 100 ? 1 : 0)} req/s`,
      `${middle('cpuMicros').toFixed(0)} µs CPU`,
      `p99 ${middle('p99Ms').toFixed(1)} ms`,
      `${each.rounds[0].megabytes.toFixed(0)} to ${each.rounds.at(-1).megabytes.toFixed(0)} MB`,
      each === all[0] ? '' : ratio(rates(all[0]), rates(each), each),
    );
    await each.server.stop();
  }
}

function compareFile(content, options, target) {
  const base = scratch({ 'contexts/site.xml': staticContext('/'), 'www/file.bin': content });
  const contenders = [
    ['Berth', () => berth(base)],
    ['@fastify/static', () => peer('fastify-static', join(base, 'www')), target],
  ];
  return compare({ path: '/file.bin', verify: sends(content, options), contenders });
}

export const throughput = {
  hello: {
    title: 'A hello servlet behind one filter',
    run: () =>
      compare({
        path: '/hello',
        verify: saysHello,
        contenders: [
          ['Berth', () => berth(application())],
          ['Fastify, one hook', () => peer('fastify-hello'), 1],
          ['node:http', () => peer('node-http'), 0.9],
        ],
      }),
  },
  java: {
    title: 'The same servlet in Java',
    run: () =>
      compare({
        path: '/hello',
        verify: saysHello,
        contenders: [
          ['Berth', () => berth(application())],
          ['Jetty 9.4', () => jetty(javaBase())],
        ],
      }),
  },
  session: {
    title: 'JSON, with a session read and written',
    run: () =>
      compare({
        path: '/visits',
        verify: countsVisits,
        contenders: [
          ['Berth', () => berth(application())],
          ['@fastify/session', () => peer('fastify-session'), 1.2],
        ],
      }),
  },
  small: { title: 'A 4 KB file', run: () => compareFile(randomBytes(4096), {}, 2) },
  large: { title: 'A 100 MB download', run: () => compareFile(randomBytes(100_000_000), { connections: 2 }, 1) },
  http2: {
    title: 'The hello servlet over HTTP/2',
    run: () =>
      compare({
        path: '/hello',
        verify: saysHelloOverHttp2,
        load: h2load,
        contenders: [
          ['Berth', () => berth(application(), 'http2c,deploy')],
          ['node:http2', () => peer('node-http2'), 0.85],
        ],
      }),
  },
  hosted: {
    title: 'A hosted Express application; the CPU time and memory include it',
    run: () =>
      compare({
        path: '/hello',
        verify: saysHello,
        contenders: [
          [
            'Berth',
            () => berth(scratch({ 'contexts/root.ini': `[context]\ndirectory = ${BENCH}/peers\nmain = express.js` })),
          ],
          ['nginx', () => behindNginx('express'), 0.7],
        ],
      }),
  },
  contexts: {
    title: 'The last of 1,000 contexts',
    run() {
      const content = Buffer.from('found');
      const numbered = (from) => {
        const descriptors = Array.from({ length: 1000 - from }, (_, i) => [
          `contexts/c${from + i}.xml`,
          staticContext(`/c${from + i}`),
        ]);
        return () => berth(scratch({ 'www/file.txt': content, ...Object.fromEntries(descriptors) }));
      };
      const contenders = [
        ['1,000 contexts', numbered(0)],
        ['one context', numbered(999), 0.95],
      ];
      return compare({ path: '/c999/file.txt', verify: sends(content), contenders });
    },
  },
};
