import { crc32 } from 'node:zlib';
import type { Upstream } from './upstream.js';

/** Chooses among upstreams. */
export class Balancer {
  upstreams: readonly Upstream[] = [];
  #turn = 0;

  /**
   * The least busy upstream that was not `tried`, or for a `stickyKey` always the same one.
   * When none is usable the others are tried all the same, since a check can be wrong and refusing cannot help.
   */
  choose(tried: readonly Upstream[], stickyKey: string | null): Upstream | null {
    const { upstreams } = this;
    let best: Upstream | null = null;
    let bestScore = -Infinity;
    this.#turn = (this.#turn + 1) % (upstreams.length || 1);
    for (let i = 0; i < upstreams.length; i++) {
      const upstream = upstreams[(this.#turn + i) % upstreams.length]!;
      if (tried.includes(upstream)) continue;
      // Rendezvous hashing: when an upstream goes, only its own clients move.
      const merit = stickyKey === null ? -upstream.load : scramble(crc32(`${stickyKey} ${upstream.name}`));
      const score = upstream.usable ? merit : merit - 2 ** 40;
      if (score > bestScore) [best, bestScore] = [upstream, score];
    }
    return best;
  }
}

/** A checksum is linear, so without this some upstreams would win far more often than others. */
function scramble(checksum: number): number {
  return Math.imul(checksum ^ (checksum >>> 15), 0x2c1b3c6d) >>> 0;
}
