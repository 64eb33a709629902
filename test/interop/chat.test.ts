import fs from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { HOME, start } from '../support/launcher.js';
import { openPage } from './support/browser.js';

it('runs the chat in a browser: a login, then wss: on a port that speaks HTTP/2, until the server stops', async () => {
  const base = directory();
  fs.cpSync(join(HOME, 'examples/chat'), base.root, { recursive: true });
  const server = await start(base, []);
  const url = `https://127.0.0.1:${server.sslPort}/chat/`;
  const ann = await openPage({ ignoreHTTPSErrors: true });
  const bob = await ann.context().browser()!.newPage({ ignoreHTTPSErrors: true });
  const logIn = async (page, name: string, password: string) => {
    await page.getByLabel('Name').fill(name);
    await page.getByLabel('Password').fill(password);
    await page.getByRole('button').click();
    await page.getByText(`${name}: has joined`).waitFor();
  };

  await ann.goto(url);
  expect(await ann.evaluate(() => performance.getEntriesByType('navigation')[0].nextHopProtocol)).toBe('h2');
  const asStranger = (address) =>
    new Promise((resolve) =>
      Object.assign(new WebSocket(address), { onopen: () => resolve('open'), onerror: () => resolve('refused') }),
    );
  expect(await ann.evaluate(asStranger, `${url.replace('http', 'ws')}rooms/lobby`)).toBe('refused');

  await logIn(ann, 'ann', 'primrose');
  await bob.goto(url);
  await logIn(bob, 'bob', 'thistle');
  await bob.getByLabel('Message').fill('<b>héllo</b>');
  await bob.getByRole('button').click();
  await ann.getByText('héllo').waitFor();
  await bob.close();
  await ann.getByText('bob: has left').waitFor();
  expect(await ann.locator('li').allTextContents()).toEqual([
    'ann: has joined',
    'bob: has joined',
    'bob: <b>héllo</b>',
    'bob: has left',
  ]);

  expect(await server.stop()).toBe(0);
  await ann.getByText('Closed with 1001').waitFor();
  expect(ann.problems).toEqual([]);
});
