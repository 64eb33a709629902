import { join } from 'node:path';
import { expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { connect, freePort, request } from '../support/http.js';
import { HOME, spawned } from '../support/launcher.js';
import { authority, identity, revocationList } from '../support/pki.js';

it('the example of mutual TLS greets a client by name, and refuses strangers and the revoked', async () => {
  const issuer = authority('Devices');
  const [site, ann, bob] = ['localhost', 'ann', 'bob'].map((name) => identity(name, { issuer }));
  const dir = directory({
    'server.pem': site.cert,
    'server.key': site.key,
    'ca.pem': issuer.cert,
    'ca.crl': revocationList(issuer, [bob]),
  });
  const port = await freePort();
  const example = spawned(process.execPath, [join(HOME, 'examples/mutual-tls/server.js')], {
    cwd: dir.root,
    env: { PORT: String(port) },
  });
  await example.until(() => connect(port));

  const visit = ({ key, cert }) => request(port, '/', { tls: { ca: issuer.cert, key, cert } });
  expect((await visit(ann)).text).toBe('Hello, CN=ann\n');
  for (const client of [{}, bob, identity('ann')]) await expect(visit(client)).rejects.toThrow();
});
