// What every store must do, asked of the store itself and through two servers that share it.
import { randomUUID } from 'node:crypto';
import { expect, it } from 'vitest';
import type { SessionStore } from '#lib/session/store.js';
import { logText } from '../support/log.js';
import { eventually } from '../support/wait.js';
import { Browser, application, gate, site } from './support.js';

/** Makes a server use the store. Each call of the outer function gives an empty one, shared by its servers. */
export type Backend = () => { attach(server): unknown; open(server, context: string): SessionStore };

export function storeContract(backend: Backend) {
  const now = Date.now();
  const record = (id: string, more = {}) => ({
    ...{ id, created: now - 5, accessed: now, maxInactive: 60, attributes: new Map([['a', '1']]) },
    ...more,
  });
  const change = (attributes = {}, more = {}) => ({
    accessed: now,
    attributes: new Map<string, string | null>(Object.entries(attributes)),
    ...more,
  });

  async function stores() {
    const { attach, open } = backend();
    const { server } = await site([application()], [], attach);
    const context = `/${randomUUID()}`;
    return [open(server, context), open(server, context), open(server, `${context}/other`)];
  }

  async function twoNodes() {
    const { attach } = backend();
    const nodes = [await site([application()], [], attach), await site([application()], [], attach)];
    const ann = new Browser(nodes[0]);
    await ann.set('user', 'ann');
    return { nodes, ann, elsewhere: ann.at(nodes[1]) };
  }

  it('gives back what it was given, whatever the names hold', async () => {
    const [store, same, other] = await stores();
    const names = ['', '__proto__', 'version', `'"; --\\`, 'é\0\ud800😀'];
    const saved = record('one', { attributes: new Map(names.map((name) => [name, JSON.stringify(name)])) });
    await store.create(saved);
    expect([await same.load('one', now), await same.load('two', now), await other.load('one', now)]).toEqual([
      saved,
      null,
      null,
    ]);
  });

  it('merges changes to different attributes', async () => {
    const [store, same] = await stores();
    await store.create(record('one'));
    const names = Array.from({ length: 12 }, (_, i) => `n${i}`);
    await Promise.all([
      ...names.map((name, i) => [store, same][i % 2].update('one', change({ [name]: '2' }))),
      store.update('one', change({ a: null }, { maxInactive: 90 })),
    ]);
    expect(await store.load('one', now)).toEqual(
      record('one', { maxInactive: 90, attributes: new Map(names.map((name) => [name, '2'])) }),
    );
  });

  it('moves a session to its new id', async () => {
    const [store] = await stores();
    await store.create(record('one'));
    await store.update('one', change({}, { newId: 'two' }));
    expect([await store.load('one', now), await store.load('two', now)]).toEqual([null, record('two')]);
    expect(await store.takeExpired(now + 60_000)).toEqual([record('two')]);
  });

  it('deletes for one caller, and never brings a session back', async () => {
    const [store, same] = await stores();
    await store.create(record('one'));
    expect((await Promise.all([store.delete('one'), same.delete('one')])).sort()).toEqual([false, true]);
    expect([await store.update('one', change({ a: '2' })), await store.load('one', now)]).toEqual([false, null]);
  });

  it('counts a load as an access, unless the session has expired', async () => {
    const [store] = await stores();
    await store.create(record('one'));
    await store.load('one', now + 50_000);
    await store.update('one', change({ a: '1' }));
    expect(await store.takeExpired(now + 109_999)).toEqual([]);
    await store.load('one', now + 110_000);
    expect(await store.takeExpired(now + 110_000)).toEqual([record('one', { accessed: now + 50_000 })]);
  });

  it('hands each expired session to one caller, and keeps those that never expire', async () => {
    const [store, same, other] = await stores();
    const ids = Array.from({ length: 20 }, (_, i) => `s${i + 10}`);
    await Promise.all([
      ...ids.map((id) => store.create(record(id))),
      store.create(record('kept', { maxInactive: -1 })),
    ]);
    await other.create(record('other'));
    const taken = await Promise.all([store, same].map((each) => each.takeExpired(now + 60_000)));
    expect(taken.flatMap((batch) => batch.map(({ id }) => id)).sort()).toEqual(ids);
    expect([await store.takeExpired(now + 60_000), (await store.load('kept', now))?.id]).toEqual([[], 'kept']);
    expect(await other.takeExpired(now + 60_000)).toEqual([record('other')]);
  });

  it('shows each change to another node as soon as the response has ended', async () => {
    const { ann, elsewhere } = await twoNodes();
    await elsewhere.set('cart', ['tea']);
    await ann.run(({ session }) => (session().getAttribute('cart') as string[]).push('milk'));
    expect([await elsewhere.get('user'), await elsewhere.get('cart')]).toEqual(['ann', ['tea', 'milk']]);
    await elsewhere.run(({ sessions, request, response }) => sessions.changeSessionId(request, response));
    expect([await ann.get('user'), await elsewhere.at(ann.site).get('user')]).toEqual([null, 'ann']);
    await elsewhere.at(ann.site).run(({ session }) => session().invalidate());
    expect(await elsewhere.get('user')).toBeNull();
  });

  it('keeps the changes of two overlapping requests', async () => {
    const { ann, elsewhere } = await twoNodes();
    const pause = gate();
    const slow = ann.run(async ({ session }) => {
      session().getAttribute('user');
      await pause.pass();
      session().setAttribute('theme', 'dark');
    });
    await pause.reached;
    await elsewhere.set('user', 'anne');
    pause.open();
    await slow;
    expect([await ann.get('user'), await ann.get('theme')]).toEqual(['anne', 'dark']);
  });

  it('tells the listeners of one node that a session has expired', async () => {
    const { nodes, ann } = await twoNodes();
    await ann.run(({ session }) => (session().maxInactiveInterval = 1));
    const ends = () => nodes.flatMap(({ events }) => events).filter((event) => event.startsWith('destroyed'));
    await eventually(async () => {
      await Promise.all(nodes.map(({ sessions }) => sessions.scavenge()));
      expect(ends()).not.toEqual([]);
    });
    expect([await ann.get('user'), ends()]).toEqual([null, ['destroyed ann']]);
  });

  it('saves a change that is made after the request', async () => {
    const { ann, elsewhere } = await twoNodes();
    let kept;
    await ann.run(({ session }) => void (kept = session()));
    await ann.get('user');
    kept.setAttribute('late', 1);
    await eventually(async () => expect(await elsewhere.get('late')).toBe(1));
  });

  it('names an attribute that cannot be stored, and keeps the session', async () => {
    const { ann } = await twoNodes();
    await ann.run(
      ({ session }) => expect(() => session().setAttribute('hook', () => 1)).toThrow(/"hook".*function/) && 0,
    );
    await ann.set('cart', {});
    const { status } = await ann.send(
      ({ session }) => void Object.assign(session().getAttribute('cart')!, { wait: Promise.resolve() }),
    );
    expect([status, await ann.get('cart')]).toEqual([500, {}]);
    expect(logText()).toContain('\\"cart\\" cannot be stored: it holds a Promise');
  });
}

/** `down` and `up` take the store away and bring it back. */
export async function expectRecovery(bean: object, down: () => unknown, up: () => unknown) {
  const ann = new Browser(await site([application()], [bean]));
  await ann.set('user', 'ann');
  await down();
  try {
    const answers = await Promise.all([
      ann.send(() => 'no session needed'),
      ann.send(({ existing }) => existing()),
      new Browser(ann.site).send(({ session }) => session().id),
    ]);
    expect(answers.map(({ status, cookies }) => [status, cookies])).toEqual([
      [200, []],
      [503, []],
      [503, []],
    ]);
  } finally {
    await up();
  }
  await eventually(async () => expect(await ann.get('user')).toBe('ann'));
}

/** What each store's fixture holds, for the context `/shop`. */
export async function expectFixture(bean: object) {
  const ann = new Browser(await site([application()], [bean]), 'JSESSIONID=node0fixture.node0');
  await ann.run(({ existing }) => {
    expect([existing()?.creationTime, existing()?.getAttribute('user')]).toEqual([1_700_000_000_000, 'zoë']);
    expect(existing()?.getAttribute('cart')).toEqual({ items: new Map([['tea', 2n]]), since: new Date(0) });
  });
}
