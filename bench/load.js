// One round of load, from wrk or h2load. Every round ends by itself.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { scratch } from './servers.js';

const run = promisify(execFile);
const MILLISECONDS = { us: 0.001, ms: 1, s: 1000 };

export function readWrk(report) {
  const [, p99, unit] = /99%\s+([\d.]+)(\w+)/.exec(report);
  const failures = [...report.matchAll(/(?:responses:|connect|read|write|timeout) (\d+)/g)].map(([, count]) =>
    Number(count),
  );
  return {
    requests: Number(/(\d+) requests in/.exec(report)[1]),
    perSecond: Number(/Requests\/sec:\s+([\d.]+)/.exec(report)[1]),
    p99Ms: p99 * MILLISECONDS[unit],
    failed: failures.reduce((sum, count) => sum + count, 0),
  };
}

export function wrkArguments(url, seconds, { connections = 64, cookie } = {}) {
  return [
    '-t1',
    `-c${connections}`,
    `-d${seconds}s`,
    '--timeout=10s',
    '--latency',
    ...(cookie ? ['-H', `Cookie: ${cookie}`] : []),
    url,
  ];
}

export async function wrk(url, seconds, options) {
  return readWrk((await run('wrk', wrkArguments(url, seconds, options))).stdout);
}

export async function h2load(url, seconds) {
  const log = join(scratch(), 'requests.tsv');
  const { stdout } = await run('h2load', ['-t1', '-c8', '-m8', `-D${seconds}`, `--log-file=${log}`, url]);
  const durations = fs
    .readFileSync(log, 'latin1')
    .trim()
    .split('\n')
    .map((line) => Number(line.split('\t')[2]));
  const [, requests, failed] = /(\d+) succeeded, (\d+) failed/.exec(stdout).map(Number);
  const p99Ms = durations.sort((a, b) => a - b)[Math.floor(durations.length * 0.99)] / 1000;
  return { requests, perSecond: Number(/([\d.]+) req\/s/.exec(stdout)[1]), p99Ms, failed };
}
