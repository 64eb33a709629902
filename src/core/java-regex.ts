// Configuration files hold Java's regular expressions, which only look like JavaScript's.
import { ConfigError, type Origin, messageOf } from './errors.js';
import { notices } from './notices.js';
import { canBacktrackExponentially } from './regex/backtracking.js';
import { charSetSource } from './regex/char-set.js';
import { type RegexNode, parseJavaRegex } from './regex/parser.js';
import { type ValueType, types } from './value-types.js';

/**
 * A RegExp that matches a whole input, as Java's `matches()` does, with the same groups. It keeps no state.
 * Throws a `ConfigError` for a pattern that is wrong or cannot be translated, and gives a notice for one
 * that can backtrack exponentially.
 */
export function compileJavaRegex(source: string, origin: Origin | null = null): RegExp {
  const { tree, regex } = translate(source, origin, `The regular expression "${source}" cannot be used`);
  if (canBacktrackExponentially(tree)) {
    notices.differs(
      `The regular expression "${source}" can backtrack exponentially, so one request could stall the server; ` +
        'rewrite it so that what is repeated can match a text in only one way',
      origin,
    );
  }
  return regex;
}

/** For a setting that holds a pattern as text: a bad one is refused on the line that sets it. */
export const javaRegexType: ValueType<string> = {
  name: 'Java regular expression',
  convert(value) {
    const source = value instanceof RegExp && value.flags === '' ? value.source : types.text.convert(value);
    if (value instanceof RegExp && value.flags !== '') throw new ConfigError('takes flags inline, as in "(?i)text"');
    translate(source, null, `cannot be "${source}"`);
    return source;
  },
};

function translate(source: string, origin: Origin | null, refusal: string): { tree: RegexNode; regex: RegExp } {
  try {
    const tree = parseJavaRegex(source);
    return { tree, regex: new RegExp(`^${sourceOf(tree, new Set())}$`, 'u') };
  } catch (error) {
    throw new ConfigError(`${refusal}: ${messageOf(error)}`, origin);
  }
}

/** `matched` gathers the groups that are certain to have matched by this point. */
function sourceOf(node: RegexNode, matched: Set<number>): string {
  switch (node.kind) {
    case 'chars':
      return charSetSource(node.set);
    case 'anchor':
      return node.source;
    case 'sequence':
      return node.items.map((item) => sourceOf(item, matched)).join('');
    case 'choice':
      return `(?:${node.items.map((item) => sourceOf(item, new Set(matched))).join('|')})`;
    case 'look':
      return `${node.opening}${sourceOf(node.body, node.opening.endsWith('!') ? new Set(matched) : matched)})`;
    case 'capture': {
      const body = sourceOf(node.body, matched);
      matched.add(node.index);
      return `(${node.name === null ? '' : `?<${node.name}>`}${body})`;
    }
    case 'reference':
      // Java fails at a reference to a group that took no part, where JavaScript succeeds.
      if (!matched.has(node.index)) throw new ConfigError('a back reference names a group that may not have matched');
      return `(?:\\${node.index})`;
    case 'repeat':
      return repeatSource(node, sourceOf(node.body, node.min === 0 ? new Set(matched) : matched));
  }
}

function repeatSource({ min, max, mode, body }: RegexNode & { kind: 'repeat' }, once: string): string {
  const count = `{${min},${max === Infinity ? '' : max}}`;
  if (mode !== '+') return `(?:${once})${count}${mode}`;
  if (body.kind !== 'chars') {
    throw new ConfigError('only one character or class can be repeated possessively; remove the last "+"');
  }
  return max === Infinity ? `${once}${count}(?!${once})` : `(?:${once}{${max}}|${once}${count}(?!${once}))`;
}
