import { tmpdir } from 'node:os';
import { Readable } from 'node:stream';
import { ServletContextHandler } from 'berth';
import { MultipartConfigElement } from 'berth/servlet';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { HttpFields } from '#lib/core/http-fields.js';
import { ContentType } from '#lib/servlet/content-type.js';
import { parseDisposition } from '#lib/servlet/multipart/disposition.js';
import { Upload } from '#lib/servlet/multipart/upload.js';
import { MULTIPART, multipartBody } from './application.js';

const textOf = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 20 }).map((each) => each.join(''));

async function read(body: string, step: number) {
  const context = Object.assign(new ServletContextHandler({ maxFormContentSize: -1 }), { workDirectory: tmpdir() });
  const upload = new Upload(context, new MultipartConfigElement('', -1, -1, 1e6));
  const bytes = Buffer.from(body);
  const chunks = Array.from({ length: Math.ceil(bytes.length / step) }, (_, i) =>
    bytes.subarray(i * step, (i + 1) * step),
  );
  await upload.read({ headers: new HttpFields(['Content-Type', MULTIPART]), contentLength: -1 }, Readable.from(chunks));
  return upload;
}

it('gives back the parts of a form, however it is cut into chunks', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(textOf('a', 'é', '\r\n', '--', '\r\n--edg'), { maxLength: 4 }),
      fc.integer({ min: 1, max: 300 }),
      async (contents, step) => {
        const { parts, problem } = await read(multipartBody(contents.map((content) => ({ name: 'n', content }))), step);
        expect([problem, parts.map((part) => part.bytes.toString())]).toEqual([null, contents]);
      },
    ),
  ));

it('reads or refuses any body, and never hangs', () =>
  fc.assert(
    fc.asyncProperty(
      textOf('--edge', '\r\n--edge', '\r\n', '\r\n\r\n', '--', 'a: b', 'x'),
      fc.integer({ min: 1, max: 50 }),
      async (body, step) => {
        expect((await read(body, step)).problem?.status ?? 400).toBe(400);
      },
    ),
    { numRuns: 200 },
  ));

it('keeps a file name as a browser sends it', () =>
  fc.assert(
    fc.property(textOf('a', 'é', '\\', ';', ' ', '=', 'name='), (fileName) => {
      expect(parseDisposition(`form-data; filename="${fileName}"; name="n"`)).toEqual({ name: 'n', fileName });
    }),
  ));

it('replaces the charset of any content type', () =>
  fc.assert(
    fc.property(textOf(';', ' ', 'charset=', 'x', 'a=b', '"q;"'), (rest) => {
      expect(ContentType.of(ContentType.of(`a/b;${rest}`).with('koi8-r')).charset).toBe('koi8-r');
    }),
  ));
