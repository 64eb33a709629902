import { describe, expect, it } from 'vitest';
import { Server } from 'berth';
import { CLASS_TABLES, builtInClasses } from '#lib/classes.js';
import { ConfigError } from '#lib/core/errors.js';
import { asInert } from '#lib/xml/inert.js';

const { find } = builtInClasses;

describe('built-in classes', () => {
  it.each(['Server', 'org.mortbay.jetty.Server', 'org.eclipse.jetty.server.Server', 'org.eclipse.jetty.ee10.Server'])(
    '%s is the server',
    async (name) => expect(await find(name)).toBe(Server),
  );

  it.each([
    ['org.eclipse.jetty.server.Handler$Sequence', 'Handler.Sequence'],
    ['jakarta.servlet.DispatcherType', 'javax.servlet.DispatcherType'],
  ])('%s is %s', async (name, other) => {
    expect(await find(name)).toBeTypeOf('function');
    expect(await find(name)).toBe(await find(other));
  });

  it.each(['com.acme.Server', 'com.acme.jmx.Thread', 'constructor', 'org.eclipse.jetty.util.StringUtl', ''])(
    '%j is not built in',
    async (name) => expect(await find(name)).toBeNull(),
  );

  it.each([
    'org.mortbay.thread.BoundedThreadPool',
    'org.eclipse.jetty.io.ArrayByteBufferPool$Quadratic',
    'org.eclipse.jetty.jmx.MBeanContainer',
    'org.eclipse.jetty.util.log.Log',
    'java.lang.management.ManagementFactory',
  ])('%s is inert', async (name) => expect(asInert(await find(name))).not.toBeNull());

  it.each([
    ['org.eclipse.jetty.security.jaspi.JaspiAuthenticator', /guards access/],
    ['org.eclipse.jetty.http3.server.HTTP3ServerConnector', /QUIC/],
    ['org.eclipse.jetty.io.ManagedSelector', /classes\.md/],
  ])('%s is refused with the reason', (name, reason) => expect(find(name)).rejects.toThrow(reason));

  it('every entry of every table is a class or a refusal', async () => {
    for (const [name, load] of Object.values(CLASS_TABLES).flatMap(Object.entries)) {
      const found = await load().catch((error: unknown) => error);
      expect(typeof found === 'function' || found instanceof ConfigError, `${name}: ${found}`).toBe(true);
    }
  });

  it('no two tables have the same name', () => {
    const names = Object.values(CLASS_TABLES).flatMap(Object.keys);
    expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
  });
});
