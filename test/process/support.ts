import type { Files } from '../support/directory.js';
import { configure } from '../support/launcher.js';

/** A class `Part` for the class path, and the XML that makes it a bean of the server. `body` is the inside of the class. */
export const withBean = (body: string): Files => ({
  'lib/ext/acme/Part.js': `export default class Part { start() {} stop() {} ${body} }`,
  'start.d/part.ini': '--modules=ext\npart.xml\n',
  'part.xml': configure('id="Server"', '<Call name="addBean"><Arg><New id="part" class="acme.Part"/></Arg></Call>'),
});

/** A bean whose start prints `starting`, and then waits until the base has a file `go`. */
export const withSlowStart = () =>
  withBean(`async start() {
    const { existsSync } = await import('node:fs');
    console.log('starting');
    while (!existsSync('go')) await new Promise((done) => setTimeout(done, 20));
  }
  stop() { console.log('stopped'); }`);
