// What must exist once per server, across workers and across a reload.
import { connect as connectHttp2 } from 'node:http2';
import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { withBean } from '../../process/support.js';
import { defer } from '../../support/cleanup.js';
import { directory } from '../../support/directory.js';
import { LOOPBACK, underTraffic } from '../../support/http.js';
import { handshake } from '../../support/pki.js';
import { eventually } from '../../support/wait.js';
import { allEnded, startWorkers } from '../support.js';

const COUNTER = {
  'webapps/shop/WEB-INF/classes/Count.js': `import { HttpServlet } from 'berth/servlet';
    export default class extends HttpServlet {
      doGet(request, response) {
        const session = request.getSession();
        session.setAttribute('visits', (session.getAttribute('visits') ?? 0) + 1);
        response.getWriter().print(session.getAttribute('visits') + ' ' + process.pid);
      }
    }`,
  'webapps/shop/WEB-INF/web.xml': `<web-app>
    <servlet><servlet-name>count</servlet-name><servlet-class>Count</servlet-class></servlet>
    <servlet-mapping><servlet-name>count</servlet-name><url-pattern>/</url-pattern></servlet-mapping></web-app>`,
};

describe('with workers', () => {
  it.each([
    ['sessions', 2],
    ['session-store-file', 1],
  ])('a session of the module %s goes on in each of %i and after a reload', async (module, workers) => {
    const server = await startWorkers(COUNTER, [`--modules=${module}`, `berth.workers.count=${workers}`]);
    const cookie = (await server.get('/shop/')).headers['set-cookie']![0].split(';')[0];
    const visits = [];
    const visit = async () => {
      for (let i = 0; i < 4; i++) visits.push((await server.get('/shop/', { cookie })).text.split(' ').map(Number));
    };
    await visit();
    await server.reload();
    await allEnded(visits.map(([, pid]) => pid));
    await visit();
    expect(visits.map(([count]) => count)).toEqual([2, 3, 4, 5, 6, 7, 8, 9]);
    expect(new Set(visits.map(([, pid]) => pid)).size).toBe(2 * workers);
  });

  it('a hosted application has its stated instances in all, through a reload, a death and a redeploy', async () => {
    const server = await startWorkers({
      'hosted/package.json': '{ "main": "main.js" }',
      'hosted/main.js': `require('node:fs').appendFileSync('@DIR@/starts', process.pid + '\\n');
        require('node:http').createServer((_, response) => response.end(String(process.pid))).listen(process.env.PORT, '${LOOPBACK}');`,
      'contexts/hosted.ini': '[context]\npath=/hosted\ndirectory=@DIR@/hosted\ninstances=3\n',
    });
    const starts = () => server.base.read('starts').trim().split('\n').map(Number);
    const first = starts();
    expect(first).toHaveLength(3);
    const answers = await underTraffic(() => server.get('/hosted/'), server.reload);
    expect(answers.filter((answer) => !first.includes(Number(answer.text)))).toEqual([]);
    process.kill((await server.survey()).pids[0], 'SIGKILL');
    await server.says(/is serving/);
    expect(starts()).toEqual(first);

    const headers = { authorization: `Bearer ${server.base.read('work/admin.token').trim()}` };
    await server.admin.request('/redeploy?context=hosted', { method: 'POST', headers });
    await allEnded(first);
    expect([starts().length, await server.stop()]).toEqual([6, 0]);
    await allEnded(starts());
  });

  it('all have one generated certificate, and speak HTTP/2 with it', async () => {
    const server = await startWorkers({}, ['--modules=https,http2']);
    const fingerprints = new Set();
    for (let i = 0; i < 4; i++) fingerprints.add((await handshake(server.sslPort)).fingerprint);
    const session = connectHttp2(`https://${LOOPBACK}:${server.sslPort}`, { rejectUnauthorized: false });
    defer(() => session.destroy());
    const [headers] = await once(session.request({ ':path': '/app/' }), 'response');
    expect([fingerprints.size, headers[':status']]).toEqual([1, 200]);
    const { certificates } = JSON.parse((await server.admin.get('/status.json')).text);
    expect(certificates).toMatchObject([{ subject: 'CN=localhost' }]);
  });

  it("a service gets calls in order, passes on events and errors, and learns of a worker's death", async () => {
    const service = directory({
      'ledger.mjs': `export class Ledger {
        static url = import.meta.url;
        open(peer) {
          const entries = [];
          peer.onClose(() => console.log('closed in ' + process.pid));
          return {
            add: (entry) => void entries.push(entry),
            all: () => (peer.notify(new Map([['count', entries.length]])), entries),
            fail() { throw Object.assign(new Error('no'), { code: 'ENOPE' }); },
          };
        }
      }`,
    });
    const client = `async start() {
      const Ledger = Object.assign(class Ledger {}, { url: 'file://${service.path('ledger.mjs')}' });
      let count;
      const link = this.server.hub.connect(Ledger, (event) => (count = event.get('count')));
      for (const entry of [1, 2, 3]) link.call('add', entry);
      console.log(JSON.stringify([await link.call('all'), count, await link.call('fail').catch(({ code }) => code)]));
    }`;
    const files = withBean(`setServer(server) { this.server = server; } ${client}`);
    files['part.xml'] = String(files['part.xml']).replace(
      'Part"/>',
      'Part"><Set name="server"><Ref refid="Server"/></Set></New>',
    );
    const server = await startWorkers(files, ['berth.workers.count=1']);
    await server.says('[[1,2,3],3,"ENOPE"]');
    process.kill((await server.survey()).pids[0], 'SIGKILL');
    await eventually(() => expect(server.stdout).toContain(`closed in ${server.child.pid}`));
  });
});
