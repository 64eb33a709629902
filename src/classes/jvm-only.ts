// Jetty's classes that Berth has no twin for. Each is inert, or is refused with the reason.
// A pattern is tried on the name without `org.eclipse.jetty.` or `org.mortbay.[jetty.]`, and without `ee10.` and its like.

export interface Verdict {
  /** What the reference calls these classes. */
  readonly what: string;
  readonly pattern: RegExp;
  /** Why they are refused, and what to do. Without a reason they are inert. */
  readonly refusal?: string;
}

export const VERDICTS: readonly Verdict[] = [
  { what: 'Thread pools and schedulers', pattern: /^(util\.)?thread\.|(ThreadPool|Scheduler)$/ },
  { what: 'Buffer pools', pattern: /ByteBufferPool(\.\w+)?$/ },
  { what: 'JMX', pattern: /(^|\.)(jmx|management)\.|^MBeanContainer$/ },
  { what: 'Logging', pattern: /^(util\.)?log(ging)?\./ },
  { what: 'Configuration classes', pattern: /^webapp\.\w*Configurations?(\.\w+)?$/ },
  { what: 'JSP', pattern: /(^|\.)jsp\./ },
  { what: 'JNDI', pattern: /(^|\.)(jndi|naming)\./ },
];
