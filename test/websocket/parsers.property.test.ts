import { ConfigError } from 'berth';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Mappings } from '#lib/websocket/mappings.js';

const pathOf = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 7 }).map((all) => `/${all.join('')}`);

it('takes any template or refuses it clearly, and what a match binds gives the path back', () => {
  fc.assert(
    fc.property(
      pathOf('/', '/', 'a', '{x}', '{y}', '{', '}', '*'),
      pathOf('/', '/', 'a', 'b', '{x}'),
      (template, path) => {
        const mappings = new Mappings();
        try {
          mappings.set(`uri-template|${template}`, true);
        } catch (error) {
          return void expect(error).toBeInstanceOf(ConfigError);
        }
        const match = mappings.match(path);
        if (match) expect(template.replace(/\{(\w)\}/g, (_, name) => match.parameters.get(name))).toBe(path);
      },
    ),
    {
      examples: [
        ['/', '/a'],
        ['/{x}/a', '/b/a'],
      ],
    },
  );
});
