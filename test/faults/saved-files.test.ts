// One whole installation, with every kind of text file, saved as editors and systems save them.
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { LOOPBACK, connect, freePort, request } from '../support/http.js';
import { HOME, spawned } from '../support/launcher.js';
import { identity } from '../support/pki.js';

const { key, cert } = identity('localhost');

const FILES = {
  'start.ini': '--module=https,deploy,realm,shop\netc/shop.properties\nshop.ini=café\n',
  'start.d/tls.ini': 'berth.sslContext.certPath=etc/cert.pem\nberth.sslContext.keyPath=etc/key.pem\n',
  'modules/shop.mod': '[ini]\njetty.httpConfig.sendServerVersion=true\nshop.mod=café\n',
  'etc/shop.properties': 'shop.properties=café\n',
  'etc/realm.properties': 'zoé: café,staff\n',
  'etc/cert.pem': cert,
  'etc/key.pem': key,
  'webapps/shop.xml': `<?xml version="1.0"?>
<Configure class="org.eclipse.jetty.webapp.WebAppContext">
<Set name="war">
<Property name="jetty.base"/>/crème brûlée</Set>
<Set name="contextPath">/shop</Set>
<Set name="allowNullPathInfo">true</Set>
<Set name="displayName">café <Property name="shop.ini"/> <Property name="shop.mod"/> <Property name="shop.properties"/></Set>
</Configure>\n`,
  'crème brûlée/WEB-INF/web.xml': `<?xml version="1.0"?>
<web-app>
<servlet><servlet-name>page</servlet-name><servlet-class>
Page
</servlet-class><init-param><param-name>word</param-name><param-value>
café
</param-value></init-param><enabled>true</enabled></servlet>
<servlet-mapping><servlet-name>page</servlet-name><url-pattern>/*</url-pattern></servlet-mapping>
<security-constraint><web-resource-collection><url-pattern>/*</url-pattern></web-resource-collection>
<auth-constraint><role-name>staff</role-name></auth-constraint></security-constraint>
<login-config><auth-method>BASIC</auth-method></login-config>
</web-app>\n`,
  'contexts/node.ini':
    '[context]\npath = /node\ndirectory = crème brûlée\nmain = server.js\nkeepPrefix = true\nenvFile = .env\n[env]\nINI = café\n',
  'crème brûlée/.env': '# Words\nFIRST=café\nQUOTED="café"\n',
};

const CODE = {
  'crème brûlée/WEB-INF/classes/Page.js': `import { HttpServlet } from 'berth/servlet';
    export default class extends HttpServlet {
      doGet(req, res) {
        res.setCharacterEncoding('UTF-8');
        res.getWriter().print([this.getServletContext().getServletContextName(), this.getInitParameter('word')].join(' '));
      }
    }`,
  'crème brûlée/server.js': `const { INI, FIRST, QUOTED } = process.env;
    require('http').createServer((req, res) => res.end([req.url, INI, FIRST, QUOTED].join(' '))).listen(3000);`,
};

const home = directory();
// A link would be followed, and the home would have its plain path again.
for (const name of ['start.js', 'package.json', 'lib', 'etc', 'modules', 'bin'])
  fs.cpSync(join(HOME, name), home.path(`mon hôme/${name}`), { recursive: true });
home.link('mon hôme/node_modules', join(HOME, 'node_modules'));

const crlf = (text: string) => text.replaceAll('\n', '\r\n');
const declared = (text: string, encoding: string) => text.replace('"1.0"?>', `"1.0" encoding="${encoding}"?>`);

it.each<[string, (text: string) => string | Buffer, ((name: string) => string)?]>([
  ['clean', (text) => text],
  ['with a byte-order mark and CRLF', (text) => `\uFEFF${crlf(text)}`],
  ['as UTF-16', (text) => Buffer.from(`\uFEFF${crlf(declared(text, 'UTF-16'))}`, 'utf16le')],
  ['as Windows-1252', (text) => Buffer.from(text, 'latin1')],
  ['as Windows-1252, declared', (text) => Buffer.from(declared(text, 'windows-1252'), 'latin1')],
  ['with indentation and trailing blanks', (text) => text.replace(/^.+$/gm, ' \t$& \t')],
  ['with TRUE and no final newline', (text) => text.replaceAll('true', 'TRUE').trimEnd()],
  [
    'with upper-case extensions',
    (text) => text.replace('etc/shop.properties', 'etc/shop.PROPERTIES'),
    (name) => name.replace(/(?<=(shop|node|tls|start)\.)\w+$/, (extension) => extension.toUpperCase()),
  ],
])('files saved %s give the same server, in paths with spaces and accents', async (_, save, rename = String) => {
  const root = directory();
  for (const [name, text] of Object.entries(FILES)) root.write(`ma basé/${rename(name)}`, save(text));
  for (const [name, text] of Object.entries(CODE)) root.write(`ma basé/${name}`, text);

  const port = await freePort();
  const args = [home.path('mon hôme/start.js'), `jetty.ssl.host=${LOOPBACK}`, `jetty.ssl.port=${port}`];
  const server = spawned(process.execPath, args, { cwd: root.path('ma basé') });
  await server.until(() => connect(port));
  const authorization = `Basic ${Buffer.from('zoé:café').toString('base64')}`;
  const get = (path: string) => request(port, path, { tls: { ca: cert }, headers: { authorization } });
  expect([await get('/shop'), await get('/node')], server.output).toMatchObject([
    { text: 'café café café café café', headers: { server: expect.any(String) } },
    { text: '/node café café café' },
  ]);
});
