// Changes the application in the working directory and redeploys it, over and over. Then it prints the heap.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { ContextHandlerCollection, DeploymentManager, Server, ServerConnector, WebAppProvider } from 'berth';

const FILTER = 'webapps/ROOT/WEB-INF/classes/bench/Stamp.js';
const WARM_UP = 10;
const original = fs.readFileSync(FILTER, 'utf8');

const contexts = new ContextHandlerCollection();
const manager = new DeploymentManager({
  contexts,
  appProviders: [new WebAppProvider({ monitoredDir: 'webapps', scanInterval: 0 })],
});
const server = new Server({
  handler: contexts,
  connectors: [new ServerConnector({ host: '127.0.0.1', port: process.env.PORT })],
});
server.addBean(manager);
await server.start();

async function heapAfter(redeploys) {
  const [deployment] = manager.deployments;
  for (let i = 0; i < redeploys; i++) {
    fs.writeFileSync(
      FILTER,
      `${original}
      const ballast = new Array(1_250_000).fill(${deployment.version}.5);
      setInterval(() => ballast.length, 1000);
      process.on('SIGUSR2', () => ballast.length);`,
    );
    await deployment.deploy();
    assert.equal(deployment.lastError, null);
  }
  await sleep(1000);
  globalThis.gc();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

console.log(`heap ${await heapAfter(WARM_UP)} ${await heapAfter(Number(process.argv[2]))}`);
