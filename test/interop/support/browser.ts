// Headless Chromium, found on PATH or named by CHROMIUM.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type BrowserContextOptions, chromium } from 'playwright-core';
import { defer } from '../../support/cleanup.js';

function executable() {
  const candidates = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((directory) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(directory, name)));
  const found = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  if (!found) throw new Error('Chromium is not on PATH; install it, or name it in CHROMIUM');
  return found;
}

/** A page in a new browser that goes with the test. `problems` collects the errors of its scripts. */
export async function openPage(options: BrowserContextOptions = {}, args: string[] = []) {
  const browser = await chromium.launch({
    executablePath: executable(),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      ...args,
    ],
  });
  defer(() => browser.close());
  const page = await (await browser.newContext(options)).newPage();
  const problems: Error[] = [];
  page.on('pageerror', (error) => problems.push(error));
  return Object.assign(page, { problems });
}
