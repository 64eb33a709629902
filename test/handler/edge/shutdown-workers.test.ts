import { expect, test } from 'vitest';
import { allEnded, startWorkers } from '../../ops/support.js';

test('ShutdownHandler stops every worker, and none is replaced', async () => {
  const xml = `<Configure id="Server" class="Server">
    <Call name="insertHandler"><Arg>
      <New class="ShutdownHandler"><Arg>s3cret</Arg><Arg type="boolean">true</Arg></New>
    </Arg></Call>
  </Configure>`;
  const server = await startWorkers({ 'etc/shutdown.xml': xml }, ['etc/shutdown.xml']);
  const { pids } = await server.survey();
  expect((await server.request('/shutdown?token=s3cret', { method: 'POST' })).status).toBe(200);
  expect(await server.exited).toBe(0);
  await allEnded(pids);
});
