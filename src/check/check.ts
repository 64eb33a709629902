// --check: the way of a start, without the start. It binds nothing, writes nothing, and goes on past each mistake.
import { Component } from '../core/component.js';
import { notices } from '../core/notices.js';
import { buildRoots } from '../process/roots.js';
import { applyLogLevels } from '../process/serve.js';
import { print } from '../start/commands/output.js';
import type { LaunchPlan } from '../start/plan.js';
import { describeReport } from './describe-report.js';
import { type Report, reportOf } from './report.js';

/** Prints the migration report of a plan, and returns the exit code. */
export async function check(plan: LaunchPlan, { json = false } = {}): Promise<number> {
  const report = await rehearse(plan);
  print(json ? JSON.stringify(report, null, 2) : describeReport(report));
  return report.ok ? 0 : 1;
}

async function rehearse(plan: LaunchPlan): Promise<Report> {
  const problems: unknown[] = [...plan.problems];
  const report = (problem: unknown): void => void problems.push(problem);

  const roots = await buildRoots(plan, { report });
  try {
    applyLogLevels(plan);
  } catch (error) {
    report(error);
  }
  for (const root of roots.objects) {
    // A root that another root owns is checked with its owner.
    if (root instanceof Component && root.parent === null) await root.check(report).catch(report);
  }
  roots.properties.noticeUnread(plan);
  return reportOf({ plan, problems, notices: notices.take(), filesRun: roots.environment.rehearsed });
}
