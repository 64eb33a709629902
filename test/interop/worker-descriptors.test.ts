import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { startWorkers } from '../ops/support.js';

it('a connection that a worker has no descriptor for goes to another, and that worker serves again later', async () => {
  const server = await startWorkers();
  const [starved, other] = (await server.survey()).pids;
  const allow = (files: number) => execFileSync('prlimit', [`--pid=${starved}`, `--nofile=${files}:`]);
  allow(3);
  for (let i = 0; i < 2; i++) expect((await server.get('/app/')).text).toBe(`${other} first`);
  allow(1024);
  await server.until(async () => expect((await server.survey()).pids).toEqual([starved, other]));
});
