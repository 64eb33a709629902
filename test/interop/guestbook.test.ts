import fs from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { HOME, start } from '../support/launcher.js';
import { openPage } from './support/browser.js';

it('runs the guest book in a browser: form, upload, session, filter, error page and event stream', async () => {
  const base = directory();
  fs.cpSync(join(HOME, 'examples/guestbook'), base.root, { recursive: true });
  const { port } = await start(base, []);
  const url = `http://127.0.0.1:${port}/guestbook/`;
  const guest = await openPage();
  const watcher = await guest.context().browser()!.newPage();
  await watcher.goto(url);
  await watcher.waitForSelector('body.live');

  expect((await guest.goto(url))!.headers()['content-security-policy']).toBe("default-src 'self'");
  await guest.getByLabel('Name').fill('Zoë');
  await guest.getByLabel('Message').fill('<i>hello</i>');
  await guest
    .getByLabel('Attachment')
    .setInputFiles({ name: 'note.txt', mimeType: 'text/plain', buffer: Buffer.from('a note') });
  await guest.getByRole('button', { name: 'Sign' }).click();
  expect(await guest.locator('li').textContent()).toBe('Zoë <i>hello</i> note.txt');
  expect(await watcher.locator('li').textContent()).toBe('Zoë <i>hello</i> note.txt');
  expect([await guest.getByLabel('Name').inputValue(), await watcher.getByLabel('Name').inputValue()]).toEqual([
    'Zoë',
    '',
  ]);

  const [download] = await Promise.all([watcher.waitForEvent('download'), watcher.getByRole('link').click()]);
  expect(fs.readFileSync(await download.path(), 'utf8')).toBe('a note');

  await guest.getByLabel('Message').fill('x'.repeat(201));
  await guest.getByRole('button', { name: 'Sign' }).click();
  expect(await guest.locator('p').textContent()).toContain('at most 200 characters');
  expect(await guest.title()).toBe('Error 400');
  expect(guest.problems).toEqual([]);
});
