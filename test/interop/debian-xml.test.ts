// Every Configure file of Debian's jetty9, unchanged, in a base where it takes the place of Berth's own.
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { MODULE_ALIASES } from '#lib/start/jetty-modules.js';
import { readModule, textsOf } from '#lib/start/module-file.js';
import { HOME, start } from '../support/launcher.js';
import { problemsOf } from './support/migration.js';

const JETTY = '/usr/share/jetty9';

const filesUnder = (directory: string, extension: string) =>
  readdirSync(join(JETTY, directory, '/'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(extension))
    .map((name) => `${directory}/${name}`)
    .sort();

const contentOf = (file: string) => readFileSync(join(JETTY, file), 'utf8');
/** A file under modules/ is one that its module copies into etc/. */
const placeOf = (file: string) => (file.startsWith('etc/') ? file : `etc/${basename(file)}`);

const FILES = [...filesUnder('etc', '.xml'), ...filesUnder('modules', '.xml')].filter((file) =>
  contentOf(file).includes('<Configure'),
);
const MODULES = filesUnder('modules', '.mod').map((file) =>
  readModule(file.slice('modules/'.length, -'.mod'.length), join(JETTY, file)),
);

/** Files that make half of a TLS connector. */
const NEEDS_HTTPS = /ssl|alpn/;

/** The files that do not run, with what their problems must name. */
const REPORTED: Record<string, RegExp> = {
  'conscrypt.xml': /TLS is done by Node|OpenSSLProvider/,
  'datasource.xml': /there is no JNDI|driverUrl/,
  'example-quickstart.xml': /use WebAppContext/,
  'global-webapp-common.xml': /put the common settings/,
  'hawtio.xml': /there is no application at/,
  'jamon.xml': /supply com\/jamonapi|there is no application at/,
  'jdbc/session-store.xml': /set jetty\.session\.jdbc\.driverUrl/,
  'jetty-cdi2.xml': /put the common settings/,
  'jetty-decorate.xml': /put the common settings/,
  'jetty-logback-access.xml': /supply ch\/qos/,
  'jetty-openid.xml': /set jetty\.openid\.provider/,
  'jetty-proxy.xml': /no forward proxy/,
  'jetty-ssl-context.xml': /cannot read .*keystore/,
  'jetty-unixsocket-http.xml': /listens on TCP/,
  'jetty-unixsocket-http2c.xml': /listens on TCP/,
  'jetty-unixsocket-proxy-protocol.xml': /listens on TCP/,
  'jetty-unixsocket.xml': /listens on TCP/,
  'jminix.xml': /supply org\/jminix/,
  'jolokia.xml': /there is no application at/,
  'openid-baseloginservice.xml': /set jetty\.openid\.provider/,
  'session-caching-store.xml': /no client for this store/,
};

function argumentsFor(file: string) {
  const owners = MODULES.filter((module) => textsOf(module, 'xml').includes(placeOf(file)));
  const shared = owners
    .map(({ name }) => MODULE_ALIASES.get(name) ?? name)
    .filter((name) => existsSync(join(HOME, `modules/${name}.mod`)));
  return [`--module=${['http', 'deploy', ...shared]}`, ...(NEEDS_HTTPS.test(file) ? ['--module=https'] : [])];
}

describe("Debian's Jetty", () => {
  it('serves with its own files for the server and its common modules, all at once', async () => {
    const names = [
      '',
      '-threadpool',
      '-http',
      '-http2c',
      '-http-forwarded',
      '-deploy',
      '-gzip',
      '-rewrite',
      '-requestlog',
    ];
    const files = Object.fromEntries(names.map((name) => [`etc/jetty${name}.xml`, contentOf(`etc/jetty${name}.xml`)]));
    const page = 'Hello. '.repeat(1000);
    const server = await start({ ...files, 'logs/': '', 'webapps/site/index.html': page }, [
      '--module=http,http2c,http-forwarded,deploy,gzip,rewrite,requestlog',
    ]);
    await server.until(async () => expect((await server.get('/site/')).text).toBe(page));
    expect((await server.get('/site/', { 'accept-encoding': 'gzip' })).headers['content-encoding']).toBe('gzip');
  });

  for (const file of FILES) {
    const reason = Object.entries(REPORTED).find(([name]) => file.endsWith(`/${name}`))?.[1];
    it(`${file} ${reason ? 'is told what it lacks' : 'runs'}`, async () => {
      const isDescriptor = /<Configure[^>]*(WebAppContext|QuickStartWebApp)/.test(contentOf(file));
      const problems = isDescriptor
        ? await problemsOf({ 'webapps/app.xml': contentOf(file), 'webapps/app/': '' }, argumentsFor(file))
        : await problemsOf({ [placeOf(file)]: contentOf(file) }, [...argumentsFor(file), placeOf(file)]);
      expect(problems.filter((problem) => !reason?.test(problem))).toEqual([]);
      expect(problems.length > 0).toBe(reason !== undefined);
    });
  }
});
