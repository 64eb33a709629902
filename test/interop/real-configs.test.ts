// Other projects' files, unchanged. Each runs, or gets a message with file and line that says what to supply.
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Files } from '../support/directory.js';
import { HOME, configure } from '../support/launcher.js';
import { problemsOf } from './support/migration.js';

const COLLECTION = join(HOME, '../shared/real-configs');
const DEPLOY = '--module=http,deploy';

interface Case {
  /** From each place in the base to a file of the collection. */
  readonly real: Record<string, string>;
  readonly args: string[];
  /** What the project has besides. */
  readonly own?: Files;
}

const server = (file: string, ...args: string[]): Case => ({
  real: { 'etc/theirs.xml': file },
  args: [...args, 'etc/theirs.xml'],
});
const context = (file: string, ...args: string[]): Case => ({
  real: { 'contexts/theirs.xml': file },
  args: [DEPLOY, ...args],
});
const webInf = (file: string): Case => ({
  real: { [`webapps/app/WEB-INF/${file.split('/').at(-1)}`]: file },
  args: [DEPLOY],
});
const base = (root: string, files: string[], ...args: string[]): Case => ({
  real: Object.fromEntries(files.map((file) => [file, `${root}/${file}`])),
  args,
});

const supply = (name: string) => new RegExp(`unknown class "[\\w.]*${name}[\\w.]*"; supply `);
const NO_WAR = /there is no application at /;
const NO_KEYSTORE = /cannot read .*key ?store/i;

/** Each case, with what its problems must name. One with nothing to name runs. */
const CASES: [Case, ...RegExp[]][] = [
  [webInf('activemq/WEB-INF/web.xml'), supply('activemq'), supply('springframework')],
  [server('activemq/conf/jetty.xml'), /this is Spring XML/],
  [server('activemq/conf/jetty/jetty-security.xml', DEPLOY), /JAASLoginService is not supported/, /no realm/],
  [server('activemq/conf/jetty/jetty-webapps.xml', DEPLOY), supply('SimpleInstanceManager'), NO_WAR],
  [
    {
      real: { 'etc/realm.properties': 'activemq/conf/jetty-realm.properties' },
      own: {
        'realm.xml': configure(
          'id="Server"',
          '<Call name="addBean"><Arg><New class="HashLoginService" arg="Realm,etc/realm.properties"/></Arg></Call>',
        ),
      },
      args: [DEPLOY, 'realm.xml'],
    },
  ],
  [server('archiva/1.3.5/conf/jetty.xml'), supply('DataSource'), /addWebApplications is not supported/],
  [server('archiva/conf/jetty.xml'), supply('HikariDataSource'), NO_WAR],
  [
    base('gcp-jetty-runtime', ['modules/gcp.mod', 'etc/gcp.xml'], DEPLOY, '--module=gcp'),
    /GlobalWebappConfigBinding is not supported/,
    supply('DeploymentCheck'),
  ],
  [
    base('gcp-jetty-runtime', ['modules/gcp-xmemcached.mod'], DEPLOY, '--module=gcp-xmemcached'),
    /needs "session-store"/,
    /cannot find .*xmemcached/,
  ],
  [webInf('guacamole/WEB-INF/web.xml'), supply('guacamole'), supply('GuiceFilter')],
  [base('hydra-jetty', ['etc/jetty.xml', 'start.ini'])],
  [context('hydra-jetty/contexts/fedora.xml'), NO_WAR, /jetty-users\.properties/],
  [server('jena-fuseki/examples/fuseki-jetty-https.xml'), NO_KEYSTORE],
  [server('onionoo/jetty.xml'), /needs a war/],
  [webInf('onionoo/web.xml'), supply('onionoo')],
  [webInf('openrefine/WEB-INF/jetty-web.xml')],
  [webInf('openrefine/WEB-INF/web.xml'), supply('RefineServlet')],
  [server('pax-web/jetty.xml', '--module=server')],
  [context('rapla/contexts/rapla.xml'), supply('JDBCDataSource'), NO_WAR],
  [webInf('rapla/WEB-INF/web.xml'), supply('MainServlet')],
  [base('shibboleth-iay/jetty-base-11.0', ['modules/idp-logging.mod'], DEPLOY, '--module=idp-logging')],
  [base('shibboleth-iay/jetty-base-12.1', ['modules/idp.mod', 'start.d/idp.ini']), NO_KEYSTORE],
  [context('shibboleth-iay/jetty-base-12.1/webapps/idp.xml', '-Didp.home=idp'), NO_WAR],
  [context('shibboleth-iay/jetty-base-12.1/webapps/static.xml', '-Didp.home=idp')],
  [base('shibboleth-unicon', ['start.ini', 'start.d/ssl.ini']), NO_KEYSTORE, /enable https or http2/],
  [base('shibboleth-unicon', ['etc/jetty-rewrite.xml'], DEPLOY, '--module=rewrite')],
  [
    base('shibboleth-unicon', ['modules/backchannel.mod', 'etc/jetty-backchannel.xml'], '--module=backchannel'),
    supply('DelegateToApplicationSslContextFactory'),
    /needs an sslContextFactory/,
  ],
  [base('solr/server', ['etc/jetty.xml'], '--module=http')],
  [server('solr/server/etc/jetty-ssl.xml', '--module=http'), supply('SSLConfigurationsFactory'), NO_KEYSTORE],
  [context('solr/server/contexts/solr-jetty-context.xml'), NO_WAR],
  [base('solr/server', ['modules/graceful.mod'], '--module=http,graceful')],
  [server('sunspot/solr/etc/jetty.xml')],
  [base('x-road/jetty-server', ['start.ini']), /cannot find etc\/jetty-/, /enable https or http2/],
  [
    { real: { 'start.ini': 'x-road/jetty/start.ini', 'modules/xroad.mod': 'x-road/jetty/xroad.mod' }, args: [] },
    /cannot find \/etc\/xroad/,
  ],
  [server('x-road/jetty/jetty-admin.xml')],
  [server('x-road/jetty/jetty-public.xml')],
  [context('x-road/jetty/contexts-admin/center-ui.xml'), NO_WAR],
];

describe('real configurations', () => {
  it('are all among the cases', () => {
    const files = readdirSync(COLLECTION, { recursive: true, encoding: 'utf8' });
    const configurations = files.filter((file) => file.includes('/') && statSync(join(COLLECTION, file)).isFile());
    expect(CASES.flatMap(([{ real }]) => Object.values(real)).sort()).toEqual(configurations.sort());
  });

  for (const [{ real, own, args }, ...named] of CASES) {
    it(`${Object.values(real).join(' with ')} ${named.length > 0 ? 'is told what it lacks' : 'runs'}`, async () => {
      const copies = Object.entries(real).map(([place, file]) => [place, readFileSync(join(COLLECTION, file))]);
      const problems = await problemsOf({ ...own, ...Object.fromEntries(copies) }, args);
      expect(problems.filter((problem) => !named.some((pattern) => pattern.test(problem)))).toEqual([]);
      expect(named.filter((pattern) => !problems.some((problem) => pattern.test(problem)))).toEqual([]);
    });
  }
});
