import { expect, it } from 'vitest';
import { client, freePort } from '../support/http.js';
import { HOME, spawned } from '../support/launcher.js';

it('the embedded server serves files and its API, and ends on SIGTERM', async () => {
  const { port, get } = client(await freePort());
  const program = spawned(process.execPath, [`${HOME}/examples/embedded/server.js`], { env: { PORT: String(port) } });
  await program.until(() => get('/'));
  expect((await get('/')).text).toContain('embedded Berth');
  expect(JSON.parse((await get('/api/greeting?name=Zo%C3%AB')).text)).toEqual({ greeting: 'Hello, Zoë' });
  expect(await program.stop()).toBe(0);
});
