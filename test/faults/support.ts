import fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import type { Directory } from '../support/directory.js';
import { LOOPBACK, client, connect, freePort } from '../support/http.js';
import { HOME, configure, spawned } from '../support/launcher.js';
import { eventually } from '../support/wait.js';

export const MODULES = '--module=http,deploy,annotations';

/** Files, a servlet at /page, and a WebSocket at /socket. */
export const SITE = {
  'webapps/ROOT/a.txt': 'a',
  'webapps/ROOT/WEB-INF/classes/Page.js': `import { HttpServlet, MultipartConfig, WebServlet } from 'berth/servlet';
    @WebServlet('/page/*') @MultipartConfig({}) export class Page extends HttpServlet {
      async doPut(req, res) { res.getWriter().print((await req.getParts()).length); }
      doPost(req, res) {
        const session = req.getSession();
        session.setAttribute('notes', (session.getAttribute('notes') ?? '') + req.getParameter('note'));
        res.getWriter().print(session.getAttribute('notes').length);
      }
      doGet(req) {
        if (req.getPathInfo() === '/throws') throw new Error('broken');
        if (req.getPathInfo() === '/rejects') return Promise.reject(null);
        req.setAttribute('ballast', new Array(1e6).fill(0));
        console.log('hanging');
        return new Promise(() => {});
      }
    }`,
};

/** A hosted application at /shop that says its process id. */
export const SHOP = {
  'contexts/shop.ini': '[context]\ndirectory = shop\nmain = server.js',
  'shop/server.js': `console.log('shop is', process.pid);
    require('http').createServer((req, res) => {
      if (req.url === '/crash') process.exit(1);
      req.resume().on('end', () => res.end(req.url === '/large' ? Buffer.alloc(2e7) : String(process.pid)));
    }).listen(3000);`,
};

/** A descriptor that serves the directory `www`. */
export const WWW = configure(
  'class="org.eclipse.jetty.webapp.WebAppContext"',
  '<Set name="war"><Property name="jetty.base"/>/www</Set>',
);

export const note = (text: string, cookie = '') => ({
  method: 'POST',
  headers: { 'content-type': 'application/x-www-form-urlencoded', cookie },
  body: `note=${text}`,
});

export const UPLOAD = {
  headers: { 'content-type': 'multipart/form-data; boundary=b' },
  start: '--b\r\nContent-Disposition: form-data; name="a"; filename="a"\r\n\r\n',
  end: '\r\n--b--\r\n',
};

/** Starts a server through `prefix`, a command that ends by running its arguments. */
export async function startThrough(prefix: string[], base: Directory, args: string[]) {
  const port = await freePort();
  const berth = [process.execPath, join(HOME, 'start.js'), `jetty.http.host=${LOOPBACK}`, `jetty.http.port=${port}`];
  const program = spawned(prefix[0], [...prefix.slice(1), ...berth, ...args], { cwd: base.root });
  await program.until(async () => (await connect(port)).socket.destroy());
  return Object.assign(program, client(port));
}

export const descriptorsOf = (pid: number) => fs.readdirSync(`/proc/${pid}/fd`).length;

export const filesIn = (root: string) =>
  fs.readdirSync(root, { recursive: true, withFileTypes: true }).flatMap((entry) => (entry.isFile() ? entry.name : []));

/** Waits until the process whose id `SHOP` has logged is gone. */
export function shopEnds(output: string) {
  const stat = `/proc/${/shop is (\d+)/.exec(output)[1]}/stat`;
  return eventually(() => expect(fs.existsSync(stat) && !fs.readFileSync(stat, 'latin1').includes(') Z ')).toBe(false));
}
