import { describe, expect, it } from 'vitest';
import { Component } from '#lib/core/component.js';
import { type XmlSurface, bool, int, list, map, method, path, setting, text } from '#lib/core/settings.js';
import { types } from '#lib/core/value-types.js';
import { args, environment, noticed, runIn, valueOf } from './support.js';

class Shelf extends Component {}

class Shop extends Component {
  static override readonly settings = {
    name: text('Its name'),
    idleTimeout: int('Milliseconds', { default: 30, aliases: ['maxIdleTime'] }),
    open: bool('Whether it is'),
    logFile: path('Where it writes'),
    pin: int('A secret', { secret: true }),
    entries: list(types.text, 'What it sells', { default: ['tea'] }),
    shelves: setting(types.listOf(types.instanceOf(Shelf)), 'Its shelves', { default: [] }),
    prices: map(types.text, 'By entry'),
  };

  static override readonly xml: XmlSurface = {
    constructors: [['name'], ['name', 'acceptors'], ['name', 'shelves']],
    methods: {
      setTimeoutSeconds: method([types.integer], (shop: Shop, seconds) => (shop.idleTimeout = seconds * 1000)),
      setPassword: method([types.integer], () => {}),
      describe: [
        method([types.integer], (_: Shop, count) => `number ${count + 1}`),
        method([types.text, types.listOf(types.text)], (_: Shop, ...all) => JSON.stringify(all), { varargs: true }),
      ],
    },
    inert: ['acceptors', 'threadPool'],
    refused: { doorman: 'hire one yourself' },
  };

  declare idleTimeout: number;
}

class Greeter {
  static greeting = 'hello';
  mood = 'calm';
  pin?: unknown;

  constructor(readonly word: unknown) {}

  setPin(pin: unknown) {
    this.pin = pin;
  }

  async later() {
    return 'awaited';
  }

  fail() {
    throw new Error('out of tea');
  }
}

class Kiosk extends Shop {
  constructor(readonly sign: string) {
    super();
  }
}

const classes = { Shop, Shelf, Greeter, Kiosk };
const shop = (body: string, properties = {}) => runIn(environment({ classes, properties }), 'class="Shop"', body);
const SHELF = '<New class="Shelf"/>';
const POOL = '<New class="org.eclipse.jetty.util.thread.QueuedThreadPool"/>';

describe('settings', () => {
  it.each([
    ['<Set name="idleTimeout">5</Set>', { idleTimeout: 5 }],
    ['<Set name="IdleTimeout">5</Set>', { idleTimeout: 5 }],
    ['<Set name="idletimeout">5</Set>', { idleTimeout: 5 }],
    ['<Set name="maxIdleTime">5</Set>', { idleTimeout: 5 }],
    [`<Call name="setIdleTimeout">${args('5')}</Call>`, { idleTimeout: 5 }],
    ['<Set name="timeoutSeconds">5</Set>', { idleTimeout: 5000 }],
    ['<Set name="name">007</Set><Set name="open">TRUE</Set>', { name: '007', open: true }],
    ['<Set name="name"><Call name="isOpen"/>,<Get name="maxIdleTime"/></Set>', { name: 'false,30' }],
    [`<Call name="addEntry">${args('a, b')}</Call>`, { entries: ['tea', 'a, b'] }],
    [`<Call name="addEntries">${args('a', 'b')}</Call>`, { entries: ['tea', 'a', 'b'] }],
    [`<Call name="setEntries">${args('a', 'b')}</Call>`, { entries: ['a', 'b'] }],
    [`<Get name="entries"><Call name="add">${args('a')}</Call></Get>`, { entries: ['tea', 'a'] }],
    ['<Get name="prices"><Put name="tea">3</Put></Get>', { prices: new Map([['tea', '3']]) }],
    [`<Set name="doorman">${POOL}</Set><Set name="name">${POOL}</Set>`, { name: null }],
    ['<Set name="entries"/>', { entries: [] }],
    ['<Set name="entries"><Property name="none"/></Set>', { entries: ['tea'] }],
    ['<Set name="timeoutSeconds"><Property name="none"/></Set>', { idleTimeout: 30 }],
    ['<Set name="logFile"><Property name="none" default=""/></Set>', { logFile: null }],
    ['<Set name="doorman"><Property name="none"/></Set>', { name: null }],
  ])('%s', async (body, expected) => expect(await shop(body)).toMatchObject(expected));

  it.each([
    [{}, 'before'],
    [{ old: 'b' }, 'b'],
    [{ new: '', old: 'b' }, ''],
    [{ new: 'a', old: 'b' }, 'a'],
  ])('property= with %j gives %s', async (properties, name) => {
    expect(await shop('<Set name="name">before</Set><Set name="name" property="new,old"/>', properties)).toMatchObject({
      name,
    });
  });

  it('content wins over the value of property=, and does not run when that is unset', async () => {
    expect(await shop('<Set name="name" property="on">content</Set>', { on: 'x' })).toMatchObject({ name: 'content' });
    expect(await shop('<Set name="name" property="on"><New class="Absent"/></Set>')).toMatchObject({ name: null });
  });

  it.each([
    ['<Set name="idleTimout">5</Set>', 'Shop has no setting "idleTimout"; did you mean "idleTimeout"?'],
    ['<Set name="idleTimout" property="unset"/>', 'Shop has no setting "idleTimout"'],
    ['<Call name="descrbe"/>', 'Shop has no method "descrbe"; did you mean "describe"?'],
    ['<Set name="idleTimeout">soon</Set>', 'Shop.idleTimeout must be a whole number, not "soon"'],
    ['<Set name="timeoutSeconds">soon</Set>', 'Shop.timeoutSeconds must be a whole number, not "soon"'],
    [`<Call name="addShelves">${args('wood')}</Call>`, 'Shop.shelves must be a Shelf, not "wood"'],
    ['<Call name="describe"/>', 'Shop.describe takes (integer) or (text, list of text), not ()'],
    ['<Set name="doorman">Al</Set>', 'Shop.doorman is not supported: hire one yourself'],
  ])('%s is refused', (body, message) => expect(shop(body)).rejects.toThrow(`test.xml:2: ${message}`));

  it.each(['pin', 'password'])('the value of %s stays out of its error', async (name) => {
    const error = await shop(`<Set name="${name}">hunter2</Set>`).catch(String);
    expect(error).toContain(`Shop.${name}`);
    expect(error).not.toContain('hunter2');
  });

  it('the first overload that fits is called, with its arguments converted', async () => {
    const described = (...given: string[]) => `<Item><Call name="describe">${args(...given)}</Call></Item>`;
    const made = await shop(
      `<Set name="entries"><Array>${described('1')}${described('a')}${described('a', 'b', 'c')}</Array></Set>`,
    );
    expect(made).toMatchObject({ entries: ['number 2', '["a",[]]', '["a",["b","c"]]'] });
  });
});

describe('constructors', () => {
  const shelf = expect.any(Shelf);

  it.each([
    [args('a'), { name: 'a', origin: { file: 'test.xml', line: 1 } }],
    [args('a', '4'), { name: 'a', shelves: [] }],
    [args('a', SHELF), { shelves: [shelf] }],
    [args('a', SHELF, SHELF), { shelves: [shelf, shelf] }],
    [args('a', `<Array><Item>${SHELF}</Item><Item>${POOL}</Item></Array>`), { shelves: [shelf] }],
    [args(POOL, 'a', SHELF), { name: 'a', shelves: [shelf] }],
    [`<Arg name="shelves">${SHELF}</Arg><Arg name="name">a</Arg>`, { name: 'a', shelves: [shelf] }],
    [`<Arg name="shelves">${SHELF}</Arg><Arg>a</Arg>`, { name: 'a', shelves: [shelf] }],
    [`<Arg name="threadpool">${POOL}</Arg>`, { name: null }],
  ])('take %s', async (body, expected) => expect(await shop(body)).toMatchObject(expected));

  it('say what they take when none fits', () =>
    expect(shop(args(SHELF, 'a'))).rejects.toThrow('Shop has no constructor for (Shelf, String); it has (), (name), '));
});

describe('what only a JVM has', () => {
  it('absorbs everything, and names each thing', async () => {
    const made = await shop(`<Set name="acceptors">2</Set>
      <Get name="ThreadPool"><Set name="maxThreads">9</Set><Set name="minThreads"><Property name="none"/></Set></Get>
      <Call name="addBean">${args(POOL)}</Call>`);
    expect(noticed('inert')).toEqual([
      'Shop.acceptors',
      'Shop.threadPool',
      'threadPool.maxThreads',
      'QueuedThreadPool',
    ]);
    expect((made as Shop).parts()).toEqual([]);
  });

  it('needs no notice when its property is unset', async () => {
    await shop('<Set name="acceptors" property="none"/><Set name="acceptors"><Property name="none"/></Set>');
    expect(noticed('inert')).toEqual([]);
  });
});

describe("a user's class", () => {
  const greeter = (body: string) => runIn(environment({ classes }), 'class="Greeter"', body);

  it('gets text as text, through its constructor, setters and fields', async () => {
    const made = await greeter(`${args('01')}<Set name="pin">007</Set><Set name="Mood"><Call name="later"/></Set>`);
    expect(made).toMatchObject({ word: '01', pin: '007', mood: 'awaited' });
  });

  it('gets its own arguments when it extends a component', async () => {
    expect(await valueOf(`<New class="Kiosk">${args('Open')}</New>`, { classes })).toMatchObject({
      sign: 'Open',
      name: null,
    });
  });

  it('has static members', async () => {
    expect(await valueOf('<Get class="Greeter" name="greeting"/>', { classes })).toBe('hello');
  });

  it('has its failure reported with the line', () =>
    expect(greeter('<Call name="fail"/>')).rejects.toThrow(/^test\.xml:2: .*out of tea/));

  it.each([
    '<Get name="constructor"/>',
    '<Get name="__proto__"/>',
    '<Set name="__proto__"><Map/></Set>',
    `<Call name="__defineGetter__">${args('a', 'b')}</Call>`,
    '<Get class="Greeter" name="prototype"/>',
    `<Call class="Greeter" name="constructor">${args('return 1')}</Call>`,
    '<Call class="Greeter" name="call"/>',
    '<Get class="Shop" name="settings"/>',
    `<Map><Id>m</Id></Map><Ref refid="m"><Get name="class"><Call name="groupBy"/></Get></Ref>`,
  ])('gives no way to prototypes or Function: %s', (body) =>
    expect(greeter(body)).rejects.toThrow(/has no (setting|method)/),
  );
});
