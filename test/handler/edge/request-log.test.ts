import fs from 'node:fs';
import {
  CustomRequestLog,
  GzipHandler,
  NCSARequestLog,
  RequestLogHandler,
  RequestLogWriter,
  RewriteHandler,
  RewritePatternRule,
  ServletContextHandler,
} from 'berth';
import { expect, onTestFinished, test, vi } from 'vitest';
import { compileDateFormat } from '#lib/handler/edge/request-log/date-format.js';
import { directory } from '../../support/directory.js';
import { answering, serve } from '../../support/embedded.js';
import { logText } from '../../support/log.js';
import { eventually } from '../../support/wait.js';

async function logging(options, handler = answering('hello')) {
  const lines: string[] = [];
  const requestLog = new CustomRequestLog({ writer: { write: (line) => lines.push(line) }, ...options });
  const served = await serve(handler, (server) => (server.requestLog = requestLog));
  return { ...served, logged: (count = 1) => eventually(() => (expect(lines).toHaveLength(count), lines)) };
}

const writingTo = (writer, formatString = '%U') =>
  serve(
    answering('hello'),
    (server) => (server.requestLog = new CustomRequestLog({ writer: new RequestLogWriter(writer), formatString })),
  );

test.each([
  ['%m %U%q %H %s %O %{CLF}I 100%%', 'GET /a%20b?x=1 HTTP/1.1 200 5 - 100%'],
  ['%{client}a %a:%p %uri', '127.0.0.1 site:81 http://site:81/a%20b?x=1'],
  ['%{b}C %C %{none}i %{Content-Length}o %u %k', '2 a=1;b=2 - 5 - 1'],
  ['%200{Host}i %!200,304{Host}i %404s', 'site:81 - -'],
  ['"%{X-Note}i"', String.raw`"say \"hi\"\x09\\\xe9"`],
])('the format %s gives its fields', async (formatString, line) => {
  const { get, logged } = await logging({ formatString });
  await get('/a%20b?x=1', { host: 'site:81', cookie: 'a=1; b=2', 'x-note': 'say "hi"\t\\\xe9' });
  expect(await logged()).toEqual([line]);
});

test.each([
  ['%z', 'is no code'],
  ['%i', 'needs a {name}'],
  ['%{x}a', 'does not take {x}'],
  ['%{yyyy|Mars}t', 'time zone'],
])('the format %s fails the start', (formatString, reason) =>
  expect(logging({ formatString })).rejects.toThrow(reason),
);

test('%R names the servlet, and is a dash outside servlet contexts', async () => {
  const context = new ServletContextHandler({ contextPath: '/shop' });
  context.addServlet({ service() {} }, '/cart/*').name = 'cart';
  const { get, logged } = await logging({ formatString: '%R' }, context);
  await get('/shop/cart/7');
  await get('/elsewhere');
  expect(await logged(2)).toEqual(['cart', '-']);
});

test('the default line has the target as sent and the bytes as compressed, and skips ignored paths', async () => {
  const rules = [new RewritePatternRule({ pattern: '/a', replacement: '/b' })];
  const handler = new GzipHandler({ handler: new RewriteHandler({ rules, handler: answering('x'.repeat(999)) }) });
  const { get, logged } = await logging({ ignorePaths: ['/health'] }, handler);
  await get('/health');
  const { bytes } = await get('/a', { 'accept-encoding': 'gzip', 'user-agent': 'R/1' });
  expect((await logged())[0]).toMatch(
    new RegExp(
      String.raw`^127.0.0.1 - - \[\d\d/\w{3}/\d{4}:[\d:]{8} \+0000\] "GET /a HTTP/1.1" 200 ${bytes.length} "-" "R/1"$`,
    ),
  );
});

test.each([
  ['dd/MMM/yyyy:HH:mm:ss ZZZ', 'GMT', 'en', '04/Jul/2024:23:05:09 +0000'],
  ["yyyy-MM-dd'T'HH:mm:ss.SSSXXX", 'Europe/Paris', 'en', '2024-07-05T01:05:09.007+02:00'],
  ["EEEE d MMMM yy h a 'o''clock' Z", 'GMT-3:30', 'fr', "jeudi 4 juillet 24 7 PM o'clock -0330"],
])('the date format %s in %s reads as in Java', (pattern, zone, locale, expected) => {
  expect(compileDateFormat(pattern, zone, locale)(Date.UTC(2024, 6, 4, 23, 5, 9, 7))).toBe(expected);
});

test('a new day starts a new file, old ones of this log alone go, and a stop flushes', async () => {
  const logs = directory({ '2020_01_01.log': '', '2020_01_01.other.log': '', 'notes.log': '' });
  for (const name of logs.list()) fs.utimesSync(logs.path(name), 0, 0);
  vi.useFakeTimers({ toFake: ['Date'], now: Date.UTC(2024, 0, 1, 23, 59) });
  onTestFinished(() => void vi.useRealTimers());
  const { get, server } = await writingTo({ filename: logs.path('yyyy_mm_dd.log') });
  await get('/first');
  await eventually(() => expect(logs.read('2024_01_01.log')).toBe('/first\n'));
  vi.setSystemTime(Date.UTC(2024, 0, 2, 0, 1));
  await get('/second');
  await server.stop();
  expect(logs.list()).toEqual(['2020_01_01.other.log', '2024_01_01.log', '2024_01_02.log', 'notes.log']);
  expect(logs.read('2024_01_02.log')).toBe('/second\n');
});

test.each([
  [true, ['old\n/new\n']],
  [false, ['/new\n', 'old\n']],
])('with append=%s the earlier lines are kept', async (append, contents) => {
  const logs = directory({ 'a.log': 'old\n' });
  const { get, server } = await writingTo({ filename: logs.path('a.log'), append });
  await get('/new');
  await server.stop();
  expect(logs.list().map((name) => logs.read(name))).toEqual(contents);
});

test('two servers append whole lines to one file', async () => {
  const logs = directory();
  const writer = { filename: logs.path('a.log'), append: true };
  const servers = [await writingTo(writer), await writingTo(writer)];
  const paths = Array.from({ length: 20 }, (_, i) => `/${i}${'x'.repeat(5000)}`);
  await Promise.all(paths.map((path, i) => servers[i % 2].get(path)));
  await Promise.all(servers.map(({ server }) => server.stop()));
  expect(logs.read('a.log').trim().split('\n').sort()).toEqual(paths.sort());
});

test.runIf(fs.existsSync('/dev/full'))('a full disk costs lines and one message, and no request', async () => {
  const { get, server } = await writingTo({ filename: '/dev/full', append: true });
  await get('/');
  await eventually(() => expect(logText()).toContain('the disk is full'));
  expect((await get('/')).text).toBe('hello');
  await server.stop();
  expect(logText().match(/the disk is full/g)).toHaveLength(1);
});

test('a file that cannot be opened fails the start', async () => {
  await expect(writingTo({ filename: directory({ f: '' }).path('f/a.log') })).rejects.toThrow(
    'cannot write the request log',
  );
});

test('an NCSARequestLog in a RequestLogHandler has the older options', async () => {
  const logs = directory();
  const requestLog = new NCSARequestLog({
    filename: logs.path('a.log'),
    extended: false,
    logServer: true,
    logCookies: true,
    logLatency: true,
    logTimeZone: 'GMT+2',
    preferProxiedForAddress: true,
  });
  const { get, server } = await serve(new RequestLogHandler({ requestLog, handler: answering('hello') }));
  await get('/', { cookie: 'a=1', 'x-forwarded-for': '192.0.2.7' });
  await server.stop();
  expect(logs.read('a.log')).toMatch(/^localhost 192.0.2.7 - - \[.* \+0200\] "GET \/ HTTP\/1.1" 200 5 "a=1" \d+\n$/);
});
