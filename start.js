import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const entry = new URL('lib/main.js', import.meta.url);

if (existsSync(entry)) {
  const { main } = await import(entry.href);
  await main(process.argv.slice(2));
} else {
  const home = fileURLToPath(new URL('.', import.meta.url));
  console.error(`Berth is not built yet. Run "npm install" in ${home}, or "npm run build" if that has been done.`);
  process.exitCode = 1;
}
