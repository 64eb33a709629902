import fs from 'node:fs';
import { expect, it } from 'vitest';
import { stopIdleHelper, transformInHelper } from '#lib/loader/esbuild-helper.js';

const children = () => fs.readFileSync(`/proc/self/task/${process.pid}/children`, 'latin1').split(' ').filter(Boolean);

it.runIf(process.platform === 'linux')(
  "the helper does not hold the server's stderr, and is gone after a stop",
  async () => {
    for (let round = 0; round < 2; round++) {
      expect((await transformInHelper('let a: 1', { loader: 'ts' })).code).toBe('let a;\n');
      expect(children().map((pid) => fs.readlinkSync(`/proc/${pid}/fd/2`))).toEqual(['/dev/null']);
      await stopIdleHelper();
      expect(children()).toEqual([]);
    }
  },
);
