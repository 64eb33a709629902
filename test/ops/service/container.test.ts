// No container engine is needed: the image's own commands run here, with a scratch directory for its base.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { directory } from '../../support/directory.js';
import { LOOPBACK, client, freePort } from '../../support/http.js';
import { HOME, spawned } from '../../support/launcher.js';

const example = (name: string) => readFileSync(join(HOME, 'examples/container', name), 'utf8');

it("serves, answers the manifest's probes and exits 0, writing only where the manifest mounts a volume", async () => {
  const [dockerfile, manifest] = [example('Dockerfile'), example('kubernetes.yaml')];
  const base = directory();
  const inImage = ([, ...words]: string[]) =>
    spawned(
      process.execPath,
      words.map((word) => word.replace('/opt/berth', HOME)),
      { env: { JETTY_BASE: base.root } },
    );

  expect(await inImage(/^RUN (node .*)/m.exec(dockerfile)![1]!.split(' ')).exited).toBe(0);
  base.write('webapps/shop/a.txt', 'served');
  const built = base.list();

  const [port, adminPort] = [await freePort(), await freePort()];
  const local = [
    `jetty.http.host=${LOOPBACK}`,
    `jetty.http.port=${port}`,
    `berth.admin.host=${LOOPBACK}`,
    `berth.admin.port=${adminPort}`,
  ];
  const entryPoint = JSON.parse(/^ENTRYPOINT (.*)/m.exec(dockerfile)![1]!);
  const server = inImage([...entryPoint, /args: \['(.*)'\]/.exec(manifest)![1]!, ...local]);

  const probes = [...manifest.matchAll(/httpGet:\s+path: (\S+)/g)].map(([, path]) => path!);
  expect(probes).toEqual(['/live', '/ready']);
  for (const path of probes)
    await server.until(async () => expect((await client(adminPort).get(path)).status).toBe(200));
  expect([(await client(port).get('/shop/a.txt')).text, base.list()]).toEqual(['served', built]);
  expect([base.read('start.d/admin.ini'), await server.stop()]).toEqual([
    expect.stringMatching(/^berth\.admin\.host=0\.0\.0\.0$/m),
    0,
  ]);
});
