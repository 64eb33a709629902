import { ConfigError } from './errors.js';

/** A password in the clear, from Jetty's reversible `OBF:` form. Any other text is returned as it is. */
export function deobfuscate(password: string): string {
  if (!password.startsWith('OBF:')) return password;
  const encoded = password.slice('OBF:'.length);
  const groups = encoded.match(/U?[0-9a-z]{4}/g) ?? [];
  if (groups.join('') !== encoded) throw new ConfigError('is not a well-formed OBF: password');
  // Each group holds, in base 36, the sum and the difference of a byte and its mirror image; after a U, the two bytes.
  const bytes = groups.map((group) => {
    if (group.startsWith('U')) return parseInt(group.slice(1), 36) >> 8;
    const pair = parseInt(group, 36);
    return ((pair >> 8) + (pair & 0xff) - 254) / 2;
  });
  return Buffer.from(bytes).toString();
}
