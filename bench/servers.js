// The servers under measurement, each in a scratch directory and on 127.0.0.1.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const BENCH = import.meta.dirname;
const JETTY = '/usr/share/jetty9';
const SCRATCH = fs.mkdtempSync(join(tmpdir(), 'berth-bench-'));
const running = new Set();

process.on('exit', () => {
  for (const server of running) server.signal('SIGKILL');
  fs.rmSync(SCRATCH, { recursive: true, force: true, maxRetries: 3 });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

/** A new directory. Each of `files` is content, or `{ copy: path }`. */
export function scratch(files = {}) {
  const root = fs.mkdtempSync(join(SCRATCH, 'base-'));
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(root, name)), { recursive: true });
    if (typeof content.copy === 'string') fs.cpSync(content.copy, join(root, name), { recursive: true });
    else fs.writeFileSync(join(root, name), content);
  }
  return root;
}

/** Retries `check` every few milliseconds, for a minute at most. */
export async function until(check) {
  for (const deadline = Date.now() + 60_000; ; await sleep(2)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

export async function freePort() {
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** One or more programs, with whatever they start, that answer on `port`. */
export class Server {
  output = '';
  #children;

  constructor(port, ...commands) {
    this.port = port;
    this.#children = commands.map(({ argv: [command, ...args], cwd, env }) => {
      const child = spawn(command, args, { cwd, env: { ...process.env, NODE_ENV: 'production', PORT: port, ...env } });
      for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (this.output += text));
      return child;
    });
    running.add(this);
  }

  url(path) {
    return `http://127.0.0.1:${this.port}${path}`;
  }

  get pids() {
    const family = (pid) => [
      pid,
      ...read(`/proc/${pid}/task/${pid}/children`).split(' ').filter(Boolean).flatMap(family),
    ];
    return this.#children.flatMap(({ pid }) => family(pid)).map(Number);
  }

  get cpuSeconds() {
    const ticks = (pid) => read(`/proc/${pid}/stat`).split(') ')[1]?.split(' ').slice(11, 13) ?? [];
    return this.pids.flatMap(ticks).reduce((sum, each) => sum + Number(each), 0) / 100;
  }

  get residentMegabytes() {
    return (
      this.pids.reduce((sum, pid) => sum + Number(/VmRSS:\s*(\d+)/.exec(read(`/proc/${pid}/status`))?.[1] ?? 0), 0) /
      1024
    );
  }

  signal(signal) {
    for (const pid of this.pids) {
      try {
        process.kill(pid, signal);
      } catch {
        // It has ended already.
      }
    }
  }

  async stop() {
    const ended = this.#children.map((child) => child.exitCode ?? child.signalCode ?? once(child, 'exit'));
    this.signal('SIGKILL');
    running.delete(this);
    await Promise.all(ended);
  }
}

function read(file) {
  try {
    return fs.readFileSync(file, 'latin1');
  } catch {
    return '';
  }
}

const listening = (port, modules) => [`--module=${modules}`, 'jetty.http.host=127.0.0.1', `jetty.http.port=${port}`];

export async function berth(base, modules = 'http,deploy') {
  const port = await freePort();
  return new Server(port, {
    argv: [process.execPath, join(BENCH, '../start.js'), ...listening(port, modules)],
    cwd: base,
  });
}

export async function jetty(base) {
  const port = await freePort();
  const argv = [
    'java',
    `-Djava.io.tmpdir=${scratch()}`,
    '-jar',
    `${JETTY}/start.jar`,
    `jetty.home=${JETTY}`,
    ...listening(port, 'http,deploy'),
  ];
  return new Server(port, { argv, cwd: base });
}

export async function peer(name, ...args) {
  return new Server(await freePort(), { argv: [process.execPath, join(BENCH, `peers/${name}.js`), ...args] });
}

export async function behindNginx(name) {
  const [port, upstream] = [await freePort(), await freePort()];
  const conf = fs
    .readFileSync(join(BENCH, 'peers/nginx.conf'), 'utf8')
    .replace('@PORT@', port)
    .replace('@UPSTREAM@', upstream);
  return new Server(
    port,
    { argv: [process.execPath, join(BENCH, `peers/${name}.js`)], env: { PORT: upstream } },
    { argv: ['/usr/sbin/nginx', '-e', 'stderr', '-p', scratch({ 'nginx.conf': conf }), '-c', 'nginx.conf'] },
  );
}

/** A base for Jetty with the hello servlet and its filter, in Java. */
export function javaBase() {
  const webXml = fs.readFileSync(join(BENCH, 'app/WEB-INF/web.xml'), 'utf8').replace(/.*>visits<.*/g, '');
  const base = scratch({ 'webapps/ROOT/WEB-INF/web.xml': webXml });
  const sources = ['Hello', 'Stamp'].map((name) => join(BENCH, `java/${name}.java`));
  execFileSync('javac', [
    '-cp',
    `${JETTY}/lib/servlet-api-3.1.jar`,
    '-d',
    join(base, 'webapps/ROOT/WEB-INF/classes'),
    ...sources,
  ]);
  return base;
}

export const staticContext = (path) => `<?xml version="1.0"?>
<!DOCTYPE Configure PUBLIC "-//Jetty//Configure//EN" "https://jetty.org/configure_9_3.dtd">
<Configure class="org.eclipse.jetty.server.handler.ContextHandler">
  <Set name="contextPath">${path}</Set>
  <Set name="resourceBase"><Property name="jetty.base"/>/www</Set>
  <Set name="handler"><New class="org.eclipse.jetty.server.handler.ResourceHandler"/></Set>
</Configure>`;
