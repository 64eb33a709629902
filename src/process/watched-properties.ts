import { PROCESS_LIMITS } from '../core/limits.js';
import { notices } from '../core/notices.js';
import { didYouMean } from '../core/suggest.js';
import type { LaunchPlan } from '../start/plan.js';

/** Properties that only make sense on a JVM. No file of Berth's reads them. */
const INERT =
  /^jetty\.(thread[pP]ool|byteBufferPool|scheduler|jmxremote|quickstart|webapp\.add(Server|System|Hidden|Protected)Classes)\b|^threads\./;
const OURS = /^(jetty|berth)\./i;
const READ_ELSEWHERE = /^berth\.log\./;

/** The properties as XML gets them. It remembers the names asked for, to find those that were set in vain. */
export class WatchedProperties extends Map<string, string> {
  readonly #asked = new Set<string>(Object.keys(PROCESS_LIMITS));

  override get(name: string): string | undefined {
    this.#asked.add(name);
    return super.get(name);
  }

  override has(name: string): boolean {
    this.#asked.add(name);
    return super.has(name);
  }

  /** Gives notice of each `jetty.` or `berth.` property that nothing has read. Call it after the first deployment. */
  noticeUnread(plan: LaunchPlan): void {
    for (const { name, sources, referenced } of plan.properties) {
      const origin = sources.at(-1)?.origin;
      // A module may well give defaults to another that is not enabled.
      if (origin === undefined || origin?.file.endsWith('.mod')) continue;
      if (referenced || this.#asked.has(name) || READ_ELSEWHERE.test(name)) continue;
      if (INERT.test(name)) notices.inert(name, origin);
      else if (OURS.test(name)) notices.differs(`nothing reads the property ${name}${this.#adviceOn(name)}`, origin);
    }
  }

  #adviceOn(name: string): string {
    const unset = [...this.#asked].filter((other) => !super.has(other));
    return didYouMean(name, unset) || '; is its module enabled?';
  }
}
