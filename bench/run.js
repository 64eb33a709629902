// npm run bench [-- name…]. docs/performance.md has the method.
import { cpus } from 'node:os';
import { operation } from './operation.js';
import { scale } from './scale.js';
import { throughput } from './throughput.js';

const benchmarks = { ...throughput, ...operation, ...scale };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(benchmarks);
const unknown = chosen.find((name) => !(name in benchmarks));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(benchmarks).join(' ')}`);
  process.exit(2);
}

console.log(`Node ${process.version} on ${cpus().length} × ${cpus()[0].model}`);
for (const name of chosen) {
  console.log(`\n${name}: ${benchmarks[name].title}`);
  await benchmarks[name].run();
}
