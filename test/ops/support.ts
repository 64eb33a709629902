// A base whose application tells which process answered, and ways to watch its workers.
import { expect } from 'vitest';
import { type Files, directory } from '../support/directory.js';
import { client, freePort } from '../support/http.js';
import { configure, start } from '../support/launcher.js';
import { eventually } from '../support/wait.js';

/** `/app/` answers `pid word`. `/app/held` does once the base has a file `release`, and `/app/hang` never. */
const PROBE = `import { existsSync } from 'node:fs';
export default class {
  handle(request, response) {
    const answer = () => response.end(process.pid + ' ' + request.context.initParams.get('word'));
    const hold = () => (existsSync('release') ? answer() : setTimeout(hold, 20));
    const path = request.pathInContext;
    if (path === '/held') (console.log('holding'), hold());
    else if (path === '/hang') for (;;);
    else if (path === '/throw') throw new Error('as asked');
    else answer();
    return true;
  }
}`;

/** The descriptor of `/app`. */
export const descriptor = (word = '<Property name="word" default="first"/>', path = '/app') =>
  configure(
    'class="ContextHandler"',
    `<Set name="contextPath">${path}</Set><Set name="handler"><New class="acme.Probe"/></Set>
    <Call name="setInitParameter"><Arg>word</Arg><Arg>${word}</Arg></Call>`,
  );

export const probeBase = (files: Files = {}) =>
  directory({ 'lib/ext/acme/Probe.js': PROBE, 'contexts/app.xml': descriptor(), ...files });

export const isRunning = (pid: number) => {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
};

/** Who answers on `port`, and with what. Connections are dealt in turn, so a few reach every worker. */
export async function survey(port: number) {
  const answers = [];
  for (let i = 0; i < 8; i++) answers.push((await client(port).get('/app/')).text.split(' '));
  const distinct = (column: number) => [...new Set(answers.map((answer) => answer[column]))].sort();
  return { pids: distinct(0).map(Number), words: distinct(1) };
}

/** Starts two workers, unless `files` or `args` say otherwise, and the admin port. */
export async function startWorkers(files: Files = {}, args: string[] = []) {
  const adminPort = await freePort();
  const base = probeBase({ 'start.d/count.ini': 'berth.workers.count=2', ...files });
  const server = await start(base, [
    '--modules=http,deploy,ext,workers,admin',
    'jetty.server.stopTimeout=30000',
    `berth.admin.port=${adminPort}`,
    ...args,
  ]);
  const says = (text: string | RegExp) => server.until(() => expect(server.output).toMatch(text));
  await says(/Berth \S+ started/);
  const outcomes = () => server.stderr.match(/Reloaded|Cannot reload.*/g) ?? [];
  return Object.assign(server, {
    says,
    admin: client(adminPort),
    survey: () => survey(server.port),
    /** Sends SIGHUP, and returns what the log says of it. */
    async reload() {
      const before = outcomes().length;
      server.child.kill('SIGHUP');
      await server.until(() => expect(outcomes().length).toBeGreaterThan(before));
      return outcomes().at(-1);
    },
  });
}

export const allEnded = (pids: number[]) => eventually(() => expect(pids.filter(isRunning)).toEqual([]));

/** The sum of the samples whose line begins with `prefix`. */
export const metric = (text: string, prefix: string) =>
  text
    .split('\n')
    .filter((line) => line.startsWith(prefix))
    .reduce((total, line) => total + Number(line.split(' ').at(-1)), 0);
