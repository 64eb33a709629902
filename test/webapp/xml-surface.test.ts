import { Server } from 'berth';
import { describe, expect, it } from 'vitest';
import { XmlEnvironment } from '#lib/xml/environment.js';
import { parseXml } from '#lib/xml/document.js';
import { HOME, configure } from '../support/launcher.js';
import { deploy, page, webInf } from './support.js';

const run = (body: string, target?: object, type = 'org.eclipse.jetty.webapp.WebAppContext') =>
  new XmlEnvironment({ properties: new Map(), classes: new Server().classes }).configure(
    parseXml(configure(`id="it" class="${type}"`, body), 'shop.xml'),
    { target },
  );
const set = (name: string, value: string) => `<Set name="${name}">${value}</Set>`;
const call = (name: string, ...args: string[]) =>
  `<Call name="${name}">${args.map((each) => `<Arg>${each}</Arg>`).join('')}</Call>`;
const step = (name: string) => `<New class="org.eclipse.jetty.ee10.${name}Configuration"/>`;

describe('WebAppContext in XML', () => {
  it.each(['org.mortbay.jetty.webapp', 'org.eclipse.jetty.webapp', 'org.eclipse.jetty.ee10.webapp'])(
    'is known in %s, with its constructor',
    async (name) => {
      expect(await run('<Arg>/srv/a.war</Arg><Arg>/a</Arg>', undefined, `${name}.WebAppContext`)).toMatchObject({
        war: '/srv/a.war',
        contextPath: '/a',
      });
    },
  );

  it.each([
    [set('warResource', 'jar:file:/srv/a%20b.war!/'), { war: '/srv/a b.war' }],
    [
      set('overrideDescriptor', '/a.xml') + call('addOverrideDescriptor', '/b.xml'),
      { overrideDescriptors: ['/a.xml', '/b.xml'] },
    ],
    [set('extraClasspath', '/a;/b,/c/*'), { extraClasspath: ['/a', '/b', '/c/*'] }],
    [set('defaultsDescriptor', ''), { defaultsDescriptor: '' }],
    [
      set('defaultsDescriptor', 'org/eclipse/jetty/webapp/webdefault.xml'),
      { defaultsDescriptor: `${HOME}/etc/webdefault.xml` },
    ],
    [
      set('defaultsDescriptor', `${HOME}/etc/webdefault-ee10.xml`),
      { defaultsDescriptor: `${HOME}/etc/webdefault.xml` },
    ],
    [set('defaultContextPath', '/a'), { contextPath: '/a', hasDefaultPath: true }],
    [set('contextPath', '/') + set('defaultContextPath', '/a'), { contextPath: '/', hasDefaultPath: false }],
    [
      set('configurations', `<Array><Item>${step('webapp.WebXml')}</Item></Array>`),
      { configurationClasses: ['WebXmlConfiguration'] },
    ],
    [set('persistTempDirectory', 'TRUE'), { tempDirectoryPersistent: true }],
    [
      set('copyWebInf', 'true') +
        call('addServerClass', '-org.x.') +
        '<Get name="metaData"><Set name="validateXml">true</Set></Get>',
      { copyWebDir: false },
    ],
  ])('takes %s', async (body, expected) => {
    expect(await run(body)).toMatchObject(expected);
  });

  it.each([
    [set('contextWhiteList', '/a'), /shop\.xml:2: .*separate servers/],
    [set('configurationClasses', 'com.acme.Guard'), /shop\.xml:2: .*com\.acme\.Guard, which is not one of Jetty's/],
  ])('refuses %s', async (body, message) => {
    await expect(run(body)).rejects.toThrow(message);
  });

  it.each([
    [call('addConfiguration', step('annotations.Annotation')), [], 200],
    [call('removeConfiguration', step('annotations.Annotation')), null, 404],
  ])('turns scanning on or off with %s', async (body, configurationClasses, status) => {
    const app = await deploy(
      webInf({ 'classes/A.js': page('1', "@WebServlet('/a')") }),
      { configurationClasses },
      (_, context) => run(body, context),
    );
    expect((await app.get('/a')).status).toBe(status);
  });

  it('binds the names of its jetty-env.xml', async () => {
    const bound = `<New class="org.eclipse.jetty.plus.jndi.Resource"><Arg><Ref refid="it"/></Arg><Arg>db</Arg><Arg><New class="Pool"/></Arg></New>
      <New class="org.eclipse.jetty.plus.jndi.EnvEntry"><Arg><Ref refid="Server"/></Arg><Arg>size</Arg><Arg type="int">4</Arg><Arg type="boolean">true</Arg></New>`;
    const app = await deploy(
      webInf({
        'jetty-env.xml': configure('id="it" class="WebAppContext"', bound),
        'classes/Pool.js': 'export class Pool { open = true; }',
        'classes/A.js': page('[this.db, this.size]', "@WebServlet('/a')", '@Resource db; @Resource size;'),
      }),
    );
    expect(await app.json('/a')).toEqual([{ open: true }, 4]);
  });
});
