// Whether cost grows in proportion to size. Each measurement is a new server, and counts its CPU time.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import yazl from 'yazl';
import { row, verdict } from './report.js';
import { BENCH, Server, freePort, scratch, staticContext, until } from './servers.js';

const REQUESTS = 5000;
const MS_PER_TICK = 10;
const APP = { 'webapps/ROOT': { copy: join(BENCH, 'app') } };

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

const servlet = (i) => `
  <servlet>
    <servlet-name>page-${i}</servlet-name>
    <servlet-class>bench.Hello</servlet-class>
    <init-param><param-name>title</param-name><param-value>Page number ${i}</param-value></init-param>
  </servlet>
  <servlet-mapping><servlet-name>page-${i}</servlet-name><url-pattern>/pages/${i}/*</url-pattern></servlet-mapping>`;

const rule = (i) => `
  <Call name="addRule"><Arg><New class="org.eclipse.jetty.rewrite.handler.RedirectRegexRule">
    <Set name="regex">/old/${i}/(.*)</Set><Set name="location">/new/${i}/$1</Set>
  </New></Arg></Call>`;

async function archive(count) {
  const zip = new yazl.ZipFile();
  times(count, (i) => zip.addBuffer(Buffer.from(`File ${i}\n`.repeat(100)), `${i % 100}/${i}.txt`));
  zip.end();
  const file = join(scratch(), 'app.war');
  await fs.promises.writeFile(file, zip.outputStream);
  return file;
}

/** For each: the usual size, what a base of a size holds, and a path to ask for. */
const CASES = {
  'Servlets in web.xml': {
    usual: 1600, // Half a megabyte.
    files: (count) => ({
      ...APP,
      'webapps/ROOT/WEB-INF/web.xml': `<web-app>${times(count, servlet).join('')}</web-app>`,
    }),
    path: '/pages/0/',
  },
  'Files in an archive': {
    usual: 2000,
    files: async (count) => ({ 'webapps/ROOT.war': { copy: await archive(count) } }),
    path: '/0/0.txt',
  },
  Contexts: {
    usual: 100,
    files: (count) =>
      Object.fromEntries([['www/a.txt', 'a'], ...times(count, (i) => [`webapps/${i}.xml`, staticContext(`/${i}`)])]),
    path: '/0/a.txt',
  },
  Rules: {
    usual: 100,
    module: 'rewrite',
    files: (count) => ({
      ...APP,
      'etc/jetty-rewrite-rules.xml': `<Configure id="Rewrite">${times(count, rule).join('')}</Configure>`,
    }),
    path: '/hello',
  },
  // A request without a cookie makes one.
  Sessions: { usual: 10_000, files: () => APP, path: '/visits', asksOncePerItem: true },
};

/** Milliseconds of CPU time that a process has used, with the children that it has waited for. */
function cpuMsOf(pid) {
  const fields = fs.readFileSync(`/proc/${pid}/stat`, 'latin1').split(') ')[1].split(' ');
  return fields.slice(11, 15).reduce((sum, ticks) => sum + ticks * MS_PER_TICK, 0);
}

async function measure({ files, path, module = 'deploy', asksOncePerItem }, count) {
  const port = await freePort();
  const settings = [`--module=http,deploy,${module}`, 'jetty.http.host=127.0.0.1', `jetty.http.port=${port}`];
  const argv = [process.execPath, join(BENCH, '../start.js'), ...settings];
  const server = new Server(port, { argv, cwd: scratch(await files(count)) });
  const agent = new http.Agent({ keepAlive: true });
  const ask = async () => {
    const [response] = await once(http.get(server.url(path), { agent }), 'response');
    assert.equal(response.statusCode, 200, (await text(response)) + server.output);
  };
  await until(() => sleep(50).then(ask));
  const startMs = cpuMsOf(server.pids[0]);
  const requests = asksOncePerItem ? count : REQUESTS;
  let left = requests;
  await Promise.all(
    times(16, async () => {
      while (left-- > 0) await ask();
    }),
  );
  const requestUs = ((cpuMsOf(server.pids[0]) - startMs) * 1000) / requests;
  const megabytes = server.residentMegabytes;
  agent.destroy();
  await server.stop();
  return { startMs, requestUs, megabytes };
}

async function growth() {
  row('', 'Count', 'CPU to start', 'CPU per request', 'Resident');
  for (const [name, each] of Object.entries(CASES)) {
    let usual = null;
    for (const count of [each.usual, each.usual * 10]) {
      const cost = await measure(each, count);
      const isInProportion = usual && cost.startMs <= usual.startMs * 10 && cost.requestUs <= usual.requestUs * 10;
      row(
        usual ? '' : name,
        String(count),
        `${cost.startMs} ms`,
        `${cost.requestUs.toFixed(0)} µs`,
        `${cost.megabytes.toFixed(0)} MB`,
        usual ? `in proportion: ${verdict(isInProportion)}` : '',
      );
      usual = cost;
    }
  }
}

export const scale = { scale: { title: 'Cost at the usual size, and at ten times that', run: growth } };
