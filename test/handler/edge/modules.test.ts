import { expect, test } from 'vitest';
import { configure, run, start } from '../../support/launcher.js';

const site = {
  'www/a.txt': 'alpha '.repeat(100),
  '.well-known/security.txt': 'contact',
  'contexts/site.xml': configure(
    'class="ContextHandler"',
    '<Set name="contextPath">/site</Set><Set name="baseResource">www</Set><Set name="handler"><New class="ResourceHandler"/></Set>',
  ),
};

const rules = configure(
  'id="Rewrite" class="org.eclipse.jetty.rewrite.handler.RuleContainer"',
  '<Call name="addRule"><Arg><New class="RewritePatternRule"><Arg>/short</Arg><Arg>/site/a.txt</Arg></New></Arg></Call>',
);

test('all the edge modules work together, with their properties', async () => {
  const server = await start({ ...site, 'etc/jetty-rewrite-rules.xml': rules }, [
    '--module=http,deploy,rewrite,rewrite-compactpath,gzip,customrequestlog,debuglog,http-forwarded,cross-origin,inetaccess',
    '--module=connectionlimit,acceptratelimit,lowresources,size-limit,qos,threadlimit,dos,graceful,stats,well-known,servlets',
    'berth.trustedProxies=127.0.0.1',
    'jetty.inetaccess.exclude=192.0.2.9|/site/*',
    'jetty.crossorigin.allowedOriginPatterns=*',
    'jetty.sizeLimit.maxRequestContentSize=3',
    'jetty.requestlog.formatString=%{client}a %U %s',
    'jetty.requestlog.filePath=logs/access.log',
  ]);
  const from = (hops) =>
    server.get('/short', { 'x-forwarded-for': hops, 'accept-encoding': 'gzip', origin: 'http://a' });
  expect((await from('192.0.2.1')).headers).toMatchObject({
    'content-encoding': 'gzip',
    'access-control-allow-origin': 'http://a',
  });
  expect((await from('192.0.2.1, 192.0.2.9')).status).toBe(403);
  expect((await server.request('/', { method: 'POST', body: '1234' })).status).toBe(413);
  expect((await server.get('/.well-known/security.txt')).text).toBe('contact');
  expect(await server.stop()).toBe(0);
  expect(server.base.read('logs/access.log')).toMatch(/^192.0.2.1 \/short 200\n192.0.2.9 \/short 403\n/);
  expect(server.output).not.toMatch(/"level":"error"|nothing reads the property (?!jetty.ssl)/);
});

test.each([
  [['OPTIONS=default,rewrite', 'etc/jetty.xml', 'etc/jetty-rewrite.xml']],
  [['--module=http,deploy,rewrite-customizer,ipaccess']],
])('rules apply with %j', async (args) => {
  const server = await start({ ...site, 'etc/jetty-rewrite-rules.xml': rules }, args);
  expect((await server.get('/short')).text).toContain('alpha');
});

test('a regex that cannot be translated is reported with its file and line', async () => {
  const bad = configure(
    'id="Rewrite"',
    '<Call name="addRule"><Arg><New class="TerminatingRegexRule">\n<Set name="regex">(?>a)</Set></New></Arg></Call>',
  );
  const { code, output } = await run({ 'etc/jetty-rewrite-rules.xml': bad }, ['--module=http,rewrite', '--check']);
  expect([code, output]).toEqual([1, expect.stringMatching(/jetty-rewrite-rules.xml:3: .*atomic groups/)]);
});

test('the request log can go to standard output', async () => {
  const server = await start({}, ['--module=http,requestlog', 'jetty.requestlog.filePath=/dev/stdout']);
  await server.get('/seen');
  await server.until(() => expect(server.stdout).toContain('"GET /seen HTTP/1.1" 404'));
});

test("workers share the day's log, and set the earlier one aside once", async () => {
  const server = await start({ 'logs/a.log': 'earlier\n' }, [
    '--module=http,requestlog,workers',
    'berth.workers.count=2',
    'jetty.requestlog.filePath=logs/a.log',
    'jetty.requestlog.formatString=%U',
  ]);
  await server.until(() => expect(server.output).toContain('Serving with 2 workers'));
  const paths = ['/1', '/2', '/3', '/4'];
  for (const path of paths) await server.get(path);
  await server.stop();
  const files = server.base.list('logs').map((name) => server.base.read(`logs/${name}`).trim().split('\n').sort());
  expect(files).toEqual([paths, ['earlier']]);
});
