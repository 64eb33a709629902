import fc from 'fast-check';
import { redirectLog } from '#lib/core/log.js';
import { logged } from './log.js';

// `npm run test:fuzz` asks for more runs, and then takes a new seed each time.
const runs = Number(process.env.BERTH_FUZZ_RUNS);
fc.configureGlobal(runs ? { numRuns: runs } : { numRuns: 200, seed: 20_080 });

redirectLog((line) => {
  logged.push(line);
  if (process.env.BERTH_TEST_LOG) process.stderr.write(line);
});
