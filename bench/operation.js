// Starting, deploying and holding connections.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readWrk, wrkArguments } from './load.js';
import { ROUNDS, median, ratio, row, verdict } from './report.js';
import { BENCH, Server, berth, freePort, jetty, scratch, staticContext, until } from './servers.js';

const REDEPLOYS = 1000;
const IDLE_CONNECTIONS = 10_000;

const site = () => scratch({ 'webapps/site.xml': staticContext('/site'), 'www/file.txt': 'found' });

/** With node:http, because polling with fetch would take a good part of a core from the server that is starting. */
const serves = (server, context) =>
  until(async () => {
    await sleep(3);
    const [response] = await once(http.get(server.url(`${context}/file.txt`), { agent: false }), 'response');
    assert.equal(response.resume().statusCode, 200);
  });

async function millisecondsOf(work) {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

async function life(start, round) {
  const base = site();
  let server;
  const startMs = await millisecondsOf(async () => serves((server = await start(base)), '/site'));
  // The drop falls at another point of a one-second scan in each round.
  await sleep(2000 + (round * 1000) / ROUNDS);
  const megabytes = server.residentMegabytes;
  fs.writeFileSync(join(base, 'webapps/late.xml'), staticContext('/late'));
  const deployMs = await millisecondsOf(() => serves(server, '/late'));
  await server.stop();
  return { startMs, megabytes, deployMs };
}

async function besideJetty() {
  const [ours, theirs] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    ours.push(await life(berth, round));
    theirs.push(await life(jetty, round));
  }
  for (const [name, field, unit, atMost] of [
    ['Start to first response', 'startMs', 'ms', 0.5],
    ['Resident memory', 'megabytes', 'MB', 0.8],
    ['Dropped to serving', 'deployMs', 'ms', 0.25],
  ]) {
    const [a, b] = [ours, theirs].map((rounds) => rounds.map((each) => each[field]));
    row(
      name,
      `Berth ${median(a).toFixed(0)} ${unit}`,
      `Jetty ${median(b).toFixed(0)} ${unit}`,
      ratio(a, b, { atMost }),
    );
  }
}

async function redeploys() {
  const base = scratch({ 'webapps/ROOT': { copy: join(BENCH, 'app') } });
  const argv = [process.execPath, '--expose-gc', join(BENCH, 'redeployer.js'), String(REDEPLOYS)];
  const server = new Server(await freePort(), { argv, cwd: base });
  await until(() => fetch(server.url('/hello')));
  let traffic;
  const report = new Promise((resolve) => {
    traffic = execFile('wrk', wrkArguments(server.url('/hello'), 300, { connections: 4 }), (_, stdout) =>
      resolve(stdout),
    );
  });
  while (!server.output.includes('heap ') && traffic.exitCode === null) await sleep(200);
  traffic.kill('SIGINT');
  const { requests, failed } = readWrk(await report);
  const [, before, after] = (/heap (\S+) (\S+)/.exec(server.output) ?? assert.fail(server.output.slice(-2000))).map(
    Number,
  );
  row(
    'Berth',
    `${requests} requests`,
    `${failed} failed`,
    `heap ${before.toFixed(1)} to ${after.toFixed(1)} MB: ${verdict(failed === 0 && after - before < 10)}`,
  );
  await server.stop();
}

async function idleConnections() {
  const server = await berth(site());
  await serves(server, '/site');
  const before = server.residentMegabytes;
  const sockets = [];
  while (sockets.length < IDLE_CONNECTIONS) {
    const socket = net.connect(server.port, '127.0.0.1').on('error', () => {});
    sockets.push(socket);
    socket.write('GET /site/file.txt HTTP/1.1\r\nHost: localhost\r\n\r\n');
    await once(socket, 'data');
  }
  await sleep(2000);
  assert.ok(sockets.every(({ destroyed }) => !destroyed));
  const after = server.residentMegabytes;
  row(
    'Berth',
    `${before.toFixed(0)} to ${after.toFixed(0)} MB`,
    `${(((after - before) * 1024) / IDLE_CONNECTIONS).toFixed(1)} KB each`,
  );
  for (const socket of sockets) socket.destroy();
  await server.stop();
}

export const operation = {
  life: { title: 'One static context, beside Jetty 9.4', run: besideJetty },
  redeploy: {
    title: '1,000 redeploys under traffic, of code that holds 10 MB, a timer and a process listener',
    run: redeploys,
  },
  idle: { title: '10,000 idle connections', run: idleConnections },
};
