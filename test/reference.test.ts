import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { REFERENCE_DIRECTORY, generateReference } from '../scripts/reference.js';

it('docs/reference says what the code declares; `npm run reference` rewrites it', async () => {
  const written = readdirSync(REFERENCE_DIRECTORY).map((file) => [
    file,
    readFileSync(join(REFERENCE_DIRECTORY, file), 'utf8'),
  ]);
  expect(Object.fromEntries(written)).toEqual(await generateReference());
});
