export const ROUNDS = Number(process.env.ROUNDS ?? 5);

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** The median of the ratios of rounds that ran side by side, their spread, and how that compares with the target. */
export function ratio(ours, theirs, { atLeast, atMost } = {}) {
  const ratios = ours.map((value, round) => value / theirs[round]);
  const middle = median(ratios);
  const figure = `${middle.toFixed(2)}× (${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)})`;
  if (atLeast) return `${figure}, target at least ${atLeast}×: ${verdict(middle >= atLeast)}`;
  return atMost ? `${figure}, target at most ${atMost}×: ${verdict(middle <= atMost)}` : figure;
}

export const verdict = (met) => (met ? 'met' : 'MISSED');

export function row(name, ...cells) {
  console.log(`  ${name.padEnd(24)}${cells.map((cell) => cell.padEnd(18)).join('')}`.trimEnd());
}
