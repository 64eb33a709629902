// What --check found, in the shape that --check --json prints.
import { ConfigError, type Origin, describeOrigin, messageOf } from '../core/errors.js';
import type { Notice } from '../core/notices.js';
import type { LaunchPlan } from '../start/plan.js';

export interface Finding {
  /** Relative to the base when it lies below it. Null for the command line, and for what has no place. */
  readonly file: string | null;
  readonly line: number | null;
  readonly message: string;
}

export interface MissingClass {
  readonly className: string;
  /** Where Berth looks for it, if the name can be that of a user's class. */
  readonly path: string | null;
  readonly namedAt: readonly Omit<Finding, 'message'>[];
}

export interface Report {
  /** Raised when a field changes its meaning or goes. */
  readonly version: 1;
  /** There are no problems. */
  readonly ok: boolean;
  readonly works: { readonly modules: readonly string[]; readonly files: readonly string[] };
  readonly inert: readonly Finding[];
  readonly differs: readonly Finding[];
  /** Each is among the problems too. */
  readonly missingClasses: readonly MissingClass[];
  readonly problems: readonly Finding[];
}

interface Rehearsal {
  readonly plan: LaunchPlan;
  readonly problems: readonly unknown[];
  readonly notices: readonly Notice[];
  readonly filesRun: Iterable<string>;
}

/** Sorts what a rehearsal met into a report. */
export function reportOf({ plan, notices, filesRun, ...rehearsal }: Rehearsal): Report {
  const problems = distinct(
    rehearsal.problems.map((problem) =>
      problem instanceof ConfigError ? finding(problem.reason, problem.origin) : finding(messageOf(problem), null),
    ),
  );
  const noticed = (kind: Notice['kind']): Finding[] =>
    notices.filter((notice) => notice.kind === kind).map(({ text, origin }) => finding(text, origin));
  const faulty = new Set(problems.map(({ file }) => file));
  const isSound = (file: string): boolean => !faulty.has(describeOrigin({ file }));

  return {
    version: 1,
    ok: problems.length === 0,
    works: {
      modules: plan.modules.filter(({ file }) => file !== null && isSound(file)).map(({ name }) => name),
      files: [...filesRun].filter(isSound).map((file) => describeOrigin({ file })),
    },
    inert: noticed('inert'),
    differs: noticed('differs'),
    missingClasses: missingClassesOf(problems),
    problems,
  };
}

function finding(message: string, origin: Origin | null): Finding {
  return { file: origin && describeOrigin({ file: origin.file }), line: origin?.line ?? null, message };
}

function distinct(findings: Finding[]): Finding[] {
  return [...new Map(findings.map((each) => [JSON.stringify(each), each])).values()];
}

/** Whatever asks a `ClassFinder` in vain says `unknown class "x"`, and adds the finder's advice. */
function missingClassesOf(problems: readonly Finding[]): MissingClass[] {
  const missing = new Map<string, MissingClass>();
  for (const { file, line, message } of problems) {
    const className = /unknown class "([^"]+)"/.exec(message)?.[1];
    if (className === undefined || message.includes('did you mean')) continue;
    const [, path = null, inExt] = /; supply (.+?\.ts) \(.*?\)( in lib\/ext)?/.exec(message) ?? [];
    // Two applications may each lack a class of one name.
    const key = `${className} ${path}`;
    const namedAt = [...(missing.get(key)?.namedAt ?? []), { file, line }];
    missing.set(key, { className, path: inExt ? `lib/ext/${path}` : path, namedAt });
  }
  return [...missing.values()];
}
