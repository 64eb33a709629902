// What --check must say about any file written for Jetty.
import { expect } from 'vitest';
import type { Report } from '#lib/check/report.js';
import type { Files } from '../../support/directory.js';
import { run } from '../../support/launcher.js';

/** Berth has met something of Jetty's or the JDK's that it knows nothing about, or has failed itself. */
const IGNORANCE =
  /has no (setting|method|constructor|attribute)|unknown (class "(org\.eclipse\.jetty|org\.mortbay|java)|element|type)|has no class for it| takes \(|failed with/;

/** Checks a base, which binds no port and asks no host, and returns its problems. Each must be one to act on. */
export async function problemsOf(files: Files, args: string[]) {
  const { stdout, output, code } = await run(files, [...args, '--check', '--json']);
  expect(output).not.toMatch(/^\s+at .*:\d+|"stack"/m);
  const { problems } = JSON.parse(stdout) as Report;
  expect(
    problems.filter(({ file, line, message }) => file === null || line === null || IGNORANCE.test(message)),
  ).toEqual([]);
  expect(code).toBe(problems.length > 0 ? 1 : 0);
  return problems.map(({ message }) => message);
}
