import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { PropertiesConfigurationManager } from 'berth';
import { describe, expect, it } from 'vitest';
import { deploying } from '../support/deployer.js';
import { directory } from '../support/directory.js';
import { underTraffic } from '../support/http.js';
import { configure, run, start } from '../support/launcher.js';
import { logText } from '../support/log.js';
import { eventually } from '../support/wait.js';
import { zip } from '../support/zip.js';

const SITES = { 'one/index.html': 'one', 'two/index.html': 'two' };
const MISTAKE = '<Set name="colour">red</Set>';
const site = (root, extra = '') =>
  configure(
    'class="ContextHandler"',
    `<Set name="resourceBase">@DIR@/${root}</Set><Set name="handler"><New class="ResourceHandler"/></Set>\n${extra}`,
  );

describe('names', () => {
  it.each([
    ['webapps/Shop/index.html', '/Shop/', 'localhost', 'found'],
    ['webapps/shop.v2/index.html', '/shop.v2/', 'localhost', 'found'],
    ['webapps/Root/index.html', '/', 'localhost', 'found'],
    ['webapps/root-a.test,b.test/index.html', '/', 'b.test', 'found'],
    ['webapps/root-a.test/index.html', '/', 'b.test', 404],
    ['webapps/.hidden/index.html', '/.hidden/', 'localhost', 404],
    ['webapps/notes.d/index.html', '/notes.d/', 'localhost', 404],
  ])('%s at %s of %s gives %s', async (file, path, host, expected) => {
    expect(await (await deploying({ [file]: 'found' })).answer(path, { host })).toBe(expected);
  });

  it('a descriptor in any case is deployed, and what editors leave is not', async () => {
    const leftovers = ['draft.xml~', '.draft.xml', '#draft.xml#', 'draft.xml.tmp'].map((name) => [
      `contexts/${name}`,
      site('two'),
    ]);
    const { manager, answer } = await deploying({
      ...SITES,
      'contexts/SHOP.XML': site('one'),
      ...Object.fromEntries(leftovers),
    });
    expect([manager.deployments.length, await answer('/SHOP/')]).toEqual([1, 'one']);
  });

  it.each(['webapps', 'contexts'])(
    'a descriptor in %s/ takes the place of the directory of its name',
    async (where) => {
      const server = await deploying({
        ...SITES,
        'webapps/shop/index.html': 'bare',
        [`${where}/shop.xml`]: site('one', '<Set name="contextPath">/store</Set>'),
      });
      expect([await server.answer('/store/'), await server.answer('/shop/')]).toEqual(['one', 404]);
      server.base.remove(`${where}/shop.xml`);
      await server.answers('/shop/', 'bare');
    },
  );

  it('a bare application is displayed under the name of its file', async () => {
    const { deployment } = await deploying({ 'webapps/shop/index.html': '' });
    expect(deployment('shop').context.displayName).toBe('shop');
  });

  it('a link gives the name, and its target the content', async () => {
    const base = directory(SITES);
    for (const name of ['red', 'blue']) base.link(`apps/${name}`, '../one');
    base.link('webapps', 'apps');
    const { answer } = await deploying(base);
    expect([await answer('/red/'), await answer('/blue/'), await answer('/one/')]).toEqual(['one', 'one', 404]);
  });
});

describe('while the server runs', () => {
  it('adding deploys, changing and touching redeploy, and removing undeploys', async () => {
    const { base, answers, deployment } = await deploying(SITES);
    base.write('contexts/shop.xml', site('one'));
    await answers('/shop/', 'one');
    base.write('contexts/shop.xml', site('two'));
    await answers('/shop/', 'two');
    fs.utimesSync(base.path('contexts/shop.xml'), new Date(), new Date(0));
    await eventually(() => expect(deployment('shop').version).toBe(3));
    base.remove('contexts/shop.xml');
    await answers('/shop/', 404);
  });

  it('file events deploy without waiting for the scan interval', async () => {
    const { base, answers } = await deploying({ ...SITES, 'contexts/': '' }, { provider: { scanInterval: 3600 } });
    for (const name of ['one', 'two']) {
      base.write('contexts/shop.xml', site(name));
      await answers('/shop/', name);
    }
  });

  it('no request fails during redeploys', async () => {
    const { base, answer, answers } = await deploying({ ...SITES, 'contexts/shop.xml': site('one') });
    const seen = await underTraffic(
      () => answer('/shop/'),
      async () => {
        for (const name of ['two', 'one', 'two']) {
          base.write('contexts/shop.xml', site(name));
          await answers('/shop/', name);
        }
      },
    );
    expect(new Set(seen)).toEqual(new Set(['one', 'two']));
  });

  it('no request fails when a descriptor is renamed', async () => {
    const slow = '<Call name="addBean"><Arg><New class="Slow"/></Arg></Call><Set name="contextPath">/shop</Set>';
    const { server, base, answer, answers, manager } = await deploying(SITES);
    const { classes } = server;
    class Slow {
      start = () => sleep(100);
      stop() {}
    }
    server.classes = { ...classes, find: async (name) => (name === 'Slow' ? Slow : classes.find(name)) };
    base.write('contexts/a.xml', site('one', slow));
    await answers('/shop/', 'one');
    const [first] = manager.contexts.handlers;
    const seen = await underTraffic(
      () => answer('/shop/'),
      async () => {
        fs.renameSync(base.path('contexts/a.xml'), base.path('contexts/b.xml'));
        await eventually(() => expect(manager.contexts.handlers.map((each) => each === first)).toEqual([false]));
      },
    );
    expect(new Set(seen)).toEqual(new Set(['one']));
  });

  it('touching a directory redeploys it, and adding a file to it does not', async () => {
    const { base, answers, deployment } = await deploying({ 'webapps/shop/index.html': 'shop' });
    base.writeAll({ 'webapps/shop/new.txt': 'new', 'webapps/later/index.html': 'later' });
    await answers('/later/', 'later');
    expect(deployment('shop').version).toBe(1);
    fs.utimesSync(base.path('webapps/shop'), new Date(), new Date());
    await eventually(() => expect(deployment('shop').version).toBe(2));
  });

  it('an application can change from a directory to an archive to a descriptor, and back', async () => {
    const { base, answers } = await deploying({ ...SITES, 'webapps/shop/index.html': 'directory' });
    base.write('webapps/shop.war', await zip({ 'index.html': 'archive' }));
    await answers('/shop/', 'archive');
    base.write('webapps/shop.xml', site('one'));
    await answers('/shop/', 'one');
    base.remove('webapps/shop.xml');
    await answers('/shop/', 'archive');
    base.remove('webapps/shop.war');
    await answers('/shop/', 'directory');
  });

  it('the old version goes on while the new descriptor is broken or half written', async () => {
    const { base, answer, answers, deployment } = await deploying({ ...SITES, 'contexts/shop.xml': site('one') });
    for (const [content, error] of [
      [site('two', MISTAKE), /shop\.xml:3: .*colour/],
      [site('two').slice(0, 60), /shop\.xml:\d: (?!.*colour)/],
    ]) {
      base.write('contexts/shop.xml', content);
      await eventually(() => expect(deployment('shop').lastError).toMatch(error));
      expect(await answer('/shop/')).toBe('one');
    }
    base.write('contexts/shop.xml', site('two'));
    await answers('/shop/', 'two');
    expect(deployment('shop').lastError).toBeNull();
  });

  it('a ConfigMap swap, in the middle of a chain of links, is a change', async () => {
    const base = directory({ ...SITES, 'contexts/..v1/shop.xml': site('one'), 'contexts/..v2/shop.xml': site('two') });
    base.link('contexts/..data', '..v1');
    base.link('contexts/shop.xml', '..data/shop.xml');
    const { answers } = await deploying(base);
    await answers('/shop/', 'one');
    base.link('contexts/..data', '..v2');
    base.remove('contexts/..v1');
    await answers('/shop/', 'two');
  });

  it('a watched directory can be removed and made again', async () => {
    const { base, answers } = await deploying({ ...SITES, 'contexts/shop.xml': site('one') });
    base.remove('contexts');
    await answers('/shop/', 404);
    base.write('contexts/shop.xml', site('two'));
    await answers('/shop/', 'two');
  });

  it('100 descriptors can change at once', async () => {
    const all = (root) => Object.fromEntries(Array.from({ length: 100 }, (_, i) => [`contexts/s${i}.xml`, site(root)]));
    const { base, manager, answer } = await deploying({ ...SITES, ...all('one') });
    base.writeAll(all('two'));
    await eventually(() => expect(manager.deployments.filter(({ version }) => version === 2)).toHaveLength(100));
    expect([await answer('/s0/'), await answer('/s99/'), manager.contexts.handlers.length]).toEqual([
      'two',
      'two',
      100,
    ]);
  });

  it('a context can be stopped, and deployed again', async () => {
    const { answer, deployment } = await deploying({ ...SITES, 'contexts/shop.xml': site('one') });
    await deployment('shop').stop();
    expect(await answer('/shop/')).toBe(503);
    await deployment('shop').deploy();
    expect(await answer('/shop/')).toBe('one');
  });

  it('nothing changes with a scan interval of 0', async () => {
    const frozen = await deploying({ ...SITES, 'contexts/shop.xml': site('one') }, { provider: { scanInterval: 0 } });
    const following = await deploying(frozen.base);
    frozen.base.write('contexts/shop.xml', site('two'));
    await following.answers('/shop/', 'two');
    expect(await frozen.answer('/shop/')).toBe('one');
  });
});

describe('a version that is slow to start', () => {
  /** Each version's start waits until the test lets it go on. */
  async function gated(extra, options?) {
    const events = [];
    let gate = Promise.resolve();
    let open = () => {};
    const versioned = (root) =>
      site(root, `${extra}<Call name="addBean"><Arg><New class="Gate"><Arg>${root}</Arg></New></Arg></Call>`);
    const server = await deploying(SITES, options);
    const { classes } = server.server;
    class Gate {
      constructor(readonly name) {}
      start = () => (events.push(`start ${this.name}`), gate);
      stop = () => void events.push(`stop ${this.name}`);
    }
    server.server.classes = { ...classes, find: async (name) => (name === 'Gate' ? Gate : classes.find(name)) };
    server.base.write('contexts/shop.xml', versioned('one'));
    await server.answers('/shop/', 'one');
    gate = new Promise((resolve) => (open = resolve));
    server.base.write('contexts/shop.xml', versioned('two'));
    await eventually(() => expect(events).toContain('start two'));
    return { ...server, events, open, versioned };
  }

  it('overlaps with the old one, and does not lose a change made meanwhile', async () => {
    const { base, answer, events, open, versioned, deployment } = await gated('');
    expect([await answer('/shop/'), events]).toEqual(['one', ['start one', 'start two']]);
    base.write('contexts/shop.xml', versioned('one'));
    open();
    await eventually(() => expect(deployment('shop').version).toBe(3));
    expect(await answer('/shop/')).toBe('one');
  });

  it('with stopFirst follows the old one, and requests wait for it', async () => {
    const { answer, events, open } = await gated('<Set name="stopFirst">true</Set>');
    const waiting = answer('/shop/');
    expect([await Promise.race([waiting, sleep(100, 'waiting')]), events]).toEqual([
      'waiting',
      ['start one', 'stop one', 'start two'],
    ]);
    open();
    expect(await waiting).toBe('two');
  });

  it('with stopFirst answers 503 with Retry-After past the limit', async () => {
    const { get, open } = await gated('<Set name="stopFirst">true</Set>', { manager: { holdTimeout: 100 } });
    expect(await get('/shop/')).toMatchObject({ status: 503, headers: { 'retry-after': '5' } });
    open();
  });
});

describe('at the start', () => {
  it('a broken context answers 503, is logged and spares its neighbours', async () => {
    const { answer } = await deploying({
      ...SITES,
      'contexts/bad.xml': site('one', MISTAKE),
      'contexts/cut.xml': '<Conf',
      'contexts/good.xml': site('two'),
    });
    expect([await answer('/bad/'), await answer('/good/')]).toEqual([503, 'two']);
    expect(logText()).toMatch(/bad\.xml:3: .*colour/);
  });

  it('connectorNames limit a context even when its hosts are set after them', async () => {
    const limited = '<Set name="connectorNames">internal</Set><Set name="virtualHosts">localhost</Set>';
    const { answer, connector } = await deploying({ ...SITES, 'contexts/shop.xml': site('one', limited) });
    expect(await answer('/shop/')).toBe(404);
    connector.name = 'internal';
    expect(await answer('/shop/')).toBe('one');
  });

  it('a host beside an @connector is served on every connector, and the log says so', async () => {
    const mixed = site('one', '<Set name="virtualHosts">localhost,@internal</Set>');
    expect(await (await deploying({ ...SITES, 'contexts/shop.xml': mixed })).answer('/shop/')).toBe('one');
    expect(logText()).toContain('write host@connector');
  });

  it('a descriptor can ask for its state, and find a handler by its class', async () => {
    const asking = `<Call name="getChildHandlerByClass">
      <Arg><Get class="org.eclipse.jetty.server.handler.ResourceHandler" name="class"/></Arg>
      <Set name="cacheControl">running-<Get name="running"/></Set>
    </Call>`;
    const { get } = await deploying({ ...SITES, 'contexts/shop.xml': site('one', asking) });
    expect((await get('/shop/')).headers['cache-control']).toBe('running-false');
  });

  it('a descriptor cannot configure the server', async () => {
    const { server, deployment } = await deploying({
      'contexts/x.xml': configure('id="Server"', '<Set name="stopTimeout">1</Set>'),
    });
    expect([deployment('x').lastError, server.stopTimeout]).toEqual([
      expect.stringContaining('must configure a context'),
      5000,
    ]);
  });

  it('throwUnavailableOnStartupException fails the start', async () => {
    const failFast = site('one', `<Set name="throwUnavailableOnStartupException">true</Set>${MISTAKE}`);
    expect(
      await run({ ...SITES, 'webapps/shop.xml': failFast }, ['--module=http,deploy', 'jetty.http.port=0']),
    ).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('webapps/shop.xml:3'),
    });
  });

  it("a descriptor sees the launcher's properties and the server's ids", async () => {
    const descriptor = site(
      '<Property name="shop.root"/>',
      '<Set name="virtualHosts"><Ref refid="httpConnector"><Get id="h" name="host"/></Ref></Set>',
    ).replace(/<Set name="virtualHosts">(.*)<\/Set>/, '$1<Set name="virtualHosts"><Ref refid="h"/></Set>');
    const { get } = await start({ ...SITES, 'start.ini': 'shop.root=two', 'webapps/shop.xml': descriptor });
    expect([(await get('/shop/', { host: '127.0.0.1' })).text, (await get('/shop/')).status]).toEqual(['two', 404]);
  });

  it('a descriptor sees the properties of its provider, and of the file beside it', async () => {
    const base = directory({
      ...SITES,
      'site.properties': 'root=two',
      'contexts/shop.xml': site('<Property name="root"/>'),
      'contexts/shop.properties': 'jetty.deploy.contextPath=/store',
    });
    const configurationManager = new PropertiesConfigurationManager({ file: base.path('site.properties') });
    expect(await (await deploying(base, { provider: { configurationManager } })).answer('/store/')).toBe('two');
  });

  it.each(['Handler$Sequence', 'handler.HandlerList', 'handler.HandlerCollection'])(
    "a descriptor's %s offers a request to each handler in turn",
    async (name) => {
      const files = (root) => `<New class="ResourceHandler"><Set name="resourceBase">@DIR@/${root}</Set></New>`;
      const wrapped = `<New class="org.eclipse.jetty.server.Handler$Wrapper"><Set name="handler">${files('two')}</Set></New>`;
      const added = [files('one'), wrapped].map((each) => `<Call name="addHandler"><Arg>${each}</Arg></Call>`).join('');
      const { answer } = await deploying({
        ...SITES,
        'two/only.txt': 'only',
        'contexts/shop.xml': site(
          'one',
          `<Set name="handler"><New class="org.eclipse.jetty.server.${name}">${added}</New></Set>`,
        ),
      });
      expect([await answer('/shop/'), await answer('/shop/only.txt')]).toEqual(['one', 'only']);
    },
  );

  it("Jetty 6's deployers work", async () => {
    const deployer = (name, body) =>
      `<Call name="addLifeCycle"><Arg><New class="org.mortbay.jetty.deployer.${name}"><Set name="contexts"><Ref id="Contexts"/></Set>${body}</New></Arg></Call>`;
    const properties =
      '<New class="org.mortbay.jetty.deployer.FileConfigurationManager"><Set name="file">old.properties</Set></New>';
    const deployers =
      deployer(
        'ContextDeployer',
        `<Set name="configurationDir">old</Set><Set name="configurationManager">${properties}</Set>`,
      ) + deployer('WebAppDeployer', '<Set name="webAppDir">apps</Set>');
    const files = {
      ...SITES,
      'old.properties': 'root=one',
      'old/shop.xml': site('<Property name="root"/>'),
      'apps/blog/index.html': 'blog',
      'old.xml': configure('id="Server"', deployers),
    };
    const { get } = await start(files, ['--module=http', 'old.xml']);
    expect([(await get('/shop/')).text, (await get('/blog/')).text]).toEqual(['one', 'blog']);
  });
});

it('a descriptor that names another jetty-env.xml is told where Berth reads it', async () => {
  const elsewhere = '<New class="org.eclipse.jetty.plus.webapp.EnvConfiguration"><Set name="jettyEnvXml">x</Set></New>';
  const { deployment } = await deploying({ ...SITES, 'contexts/shop.xml': site('one', elsewhere) });
  expect(deployment('shop').lastError).toMatch(/shop\.xml:3: .*WEB-INF\/jetty-env\.xml/);
});
