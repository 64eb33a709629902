import { distance } from 'fastest-levenshtein';

/** `; did you mean "port"?` when one of `known` is a near miss of `word`, else nothing. */
export function didYouMean(word: string, known: Iterable<string>): string {
  let best = '';
  let bestDistance = Math.min(3, Math.ceil(word.length / 2), Math.max(2, Math.floor(word.length / 3))) + 1;
  for (const candidate of known) {
    const edits = distance(word.toLowerCase(), candidate.toLowerCase());
    if (edits < bestDistance) [best, bestDistance] = [candidate, edits];
  }
  return best && `; did you mean "${best}"?`;
}
