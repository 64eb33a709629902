import { PROCESS_LIMITS } from '../core/limits.js';
import { notices } from '../core/notices.js';
import { didYouMean } from '../core/suggest.js';
import type { Assignment, LaunchPlan } from '../start/plan.js';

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

  /** Gives notice of the JVM's properties that no XML file has read, and so reported, itself. */
  noticeInert(plan: LaunchPlan): void {
    for (const { name, origin } of this.#unread(plan)) if (INERT.test(name)) notices.inert(name, origin);
  }

  /** Gives notice of each `jetty.` or `berth.` property that nothing has read. Call it after the first deployment. */
  noticeUnread(plan: LaunchPlan): void {
    for (const { name, origin } of this.#unread(plan)) {
      if (!OURS.test(name) || INERT.test(name) || READ_ELSEWHERE.test(name)) continue;
      notices.differs(`nothing reads the property ${name}${this.#adviceOn(name)}`, origin);
    }
  }

  #unread({ properties }: LaunchPlan): Assignment[] {
    const unread = properties.filter(({ name, referenced }) => !referenced && !this.#asked.has(name));
    // A module may well give defaults to another that is not enabled.
    return unread.flatMap(({ sources }) => sources.at(-1) ?? []).filter(({ origin }) => !origin?.file.endsWith('.mod'));
  }

  #adviceOn(name: string): string {
    const unset = [...this.#asked].filter((other) => !super.has(other));
    return didYouMean(name, unset) || '; is its module enabled?';
  }
}
