import { expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { HOME, spawned, start } from '../support/launcher.js';
import { eventually } from '../support/wait.js';
import { zip } from '../support/zip.js';
import { page, servlet, source, webXml } from './support.js';

const CART = (label: string) =>
  source(`export class Cart { items = 0; describe() { return '${label} ' + ++this.items; } }
  @WebServlet('/cart') export default class extends HttpServlet {
    doGet(req, res) {
      const session = req.getSession();
      if (!session.getAttribute('cart')) session.setAttribute('cart', new Cart());
      res.getWriter().print(session.getAttribute('cart').describe());
    }
  }`);

it('serves the files and the code of a replaced archive, and gives session values the new classes', async () => {
  const release = (label: string) =>
    zip({ 'v.txt': label, 'WEB-INF/classes/Shop.ts': CART(label) }, { '*': { mtime: new Date(2020, 0) } });
  const server = await start({ 'webapps/ROOT.war': await release('1') }, ['--module=http,deploy,annotations']);
  const [cart, file] = [await server.get('/cart'), await server.get('/v.txt')];
  expect([cart.text, file.text]).toEqual(['1 1', '1']);
  server.base.write('webapps/ROOT.war', await release('2'));
  await eventually(async () => expect((await server.get('/v.txt')).text).toBe('2'));
  expect((await server.get('/cart', { cookie: cart.headers['set-cookie']![0].split(';')[0] })).text).toBe('2 2');
  await eventually(() => expect(server.base.list('work').filter((name) => name.startsWith('berth-'))).toHaveLength(1));
});

it('retries an archive that was only half there', async () => {
  const whole = await zip({
    'WEB-INF/web.xml': webXml(servlet('p', '/page')),
    'WEB-INF/classes/shop/Page.js': page('1'),
  });
  const server = await start({ 'webapps/shop.war': whole.subarray(0, whole.length / 2) });
  expect((await server.get('/shop/page')).status).not.toBe(200);
  server.base.write('webapps/shop.war', whole);
  await eventually(async () => expect((await server.get('/shop/page')).text).toBe('1'));
});

it('keeps memory flat across redeploys, with one session and one connection throughout', async () => {
  const dir = directory({
    'app/WEB-INF/classes/Shop.ts': `${CART('v')}
      const held = new Array(1_250_000).fill(0.5);
      setInterval(() => held, 1000);
      process.on('SIGHUP', () => held);`,
    'main.mjs': `import { AnnotationConfiguration, ContextHandlerCollection, Server, ServerConnector, WebAppContext } from '${HOME}/lib/index.js';
      const contexts = new ContextHandlerCollection();
      const server = new Server({ handler: contexts, tempDirectory: '@DIR@/work', stopTimeout: 0 });
      const connector = new ServerConnector({ host: '127.0.0.1' });
      server.addConnector(connector);
      server.addBean(new AnnotationConfiguration());
      await server.start();
      let current = null, cookie = '', text;
      const heapAfter = async (rounds) => {
        while (rounds--) {
          const next = new WebAppContext({ war: '@DIR@/app' });
          await contexts.startPart(next);
          contexts.replace(current, next);
          if (current) await contexts.stopPart(current);
          current = next;
          const response = await fetch('http://127.0.0.1:' + connector.getLocalPort() + '/cart', { headers: { cookie } });
          cookie ||= response.headers.get('set-cookie').split(';')[0];
          text = await response.text();
        }
        await new Promise(setImmediate); gc();
        return process.memoryUsage().heapUsed;
      };
      const before = await heapAfter(5);
      console.log(JSON.stringify({ growth: (await heapAfter(30)) - before, text }));
      await server.stop();`,
  });
  const program = spawned(process.execPath, ['--expose-gc', dir.path('main.mjs')]);
  expect(await program.exited, program.stderr).toBe(0);
  const { growth, text } = JSON.parse(program.stdout);
  expect(text).toBe('v 35');
  expect(growth).toBeLessThan(5e6);
});
