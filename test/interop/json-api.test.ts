import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { directory } from '../support/directory.js';
import { HOME, start } from '../support/launcher.js';
import { openPage } from './support/browser.js';

test('a page on an allowed origin calls the JSON API with its token, and a page on another cannot', async () => {
  const base = directory();
  fs.cpSync(join(HOME, 'examples/json-api'), base.root, { recursive: true });
  const { port, get } = await start(base, [], { API_TOKEN: 'open sesame' });
  const page = await openPage({}, ['--host-resolver-rules=MAP *.localhost 127.0.0.1, MAP localhost 127.0.0.1']);

  async function add(host: string, token: string, note: string) {
    await page.goto(`http://${host}:${port}/page/`);
    await page.getByLabel('Token').fill(token);
    await page.getByLabel('Note').fill(note);
    await page.getByRole('button').click();
    return page.locator('p:not(:empty)').textContent();
  }

  expect(await add('127.0.0.1', 'guess', 'first')).toBe('The token is missing or wrong');
  expect(await add('127.0.0.1', 'open sesame', '<b>second</b>')).toBe('Saved');
  expect(await page.locator('li').allTextContents()).toEqual(['<b>second</b>']);
  expect(await add('other.localhost', 'open sesame', 'third')).toContain('does not allow this origin');
  expect(JSON.parse((await get('/api/notes', { authorization: 'Bearer open sesame' })).text)).toEqual({
    notes: ['<b>second</b>'],
  });
  expect(page.problems).toEqual([]);
});
