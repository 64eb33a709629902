import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ConfigError } from '#lib/core/errors.js';
import { openArchive } from '#lib/webapp/archive.js';
import { directory } from '../support/directory.js';
import { zip } from '../support/zip.js';

it('gives entries that stay inside, or a clear error, for any damage to an archive', async () => {
  const dir = directory();
  const whole = await zip({ 'a/b.txt': 'hello', 'WEB-INF/web.xml': '<web-app/>' });
  const damage = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(damage, fc.uint8Array({ maxLength: 40 }), async (edits, stub) => {
      const bytes = Buffer.from(whole);
      for (const [at, value] of edits) bytes[at] = value;
      dir.write('x.war', Buffer.concat([stub, bytes]));
      try {
        const archive = await openArchive(dir.path('x.war'));
        try {
          for (const entry of archive.entries) {
            expect(entry.name).not.toMatch(/^\/|(^|\/)\.\.(\/|$)/);
            for await (const chunk of entry.read()) expect(chunk.length).toBeLessThanOrEqual(entry.size);
          }
        } finally {
          await archive.close();
        }
      } catch (error) {
        if (!(error instanceof ConfigError)) throw error;
      }
    }),
  );
});
