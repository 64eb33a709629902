import { notices } from '#lib/core/notices.js';
import { propertiesOf } from '#lib/start/plan.js';
import { resolveLaunch } from '#lib/start/resolve.js';
import { Directory, type Files, directory } from '../support/directory.js';

export const lines = (...all: string[]) => `${all.join('\n')}\n`;

/** A `.mod` file from `{ section: line or lines }`. */
export const mod = (sections: Record<string, string | string[]> = {}) =>
  lines(...Object.entries(sections).flatMap(([name, body]) => [`[${name}]`, body].flat()));

/** Resolves a plan in this process. Paths in the result are relative to the base. */
export function planned(where: Directory | Files, args: string[] = [], env: Record<string, string> = {}) {
  const base = where instanceof Directory ? where : directory(where);
  const relative = (text: string) => text.replaceAll(`${base.root}/`, '');
  notices.take();
  const resolution = resolveLaunch({ args, cwd: base.root, env });
  const { plan } = resolution;
  return {
    base,
    plan,
    resolution,
    properties: Object.fromEntries(propertiesOf(plan)),
    modules: plan.modules.map(({ name }) => name),
    xmlFiles: plan.xmlFiles.map(relative),
    classPath: plan.classPath.map(relative),
    problems: plan.problems.map(({ message }) => relative(message)),
    notices: notices
      .take()
      .map(({ text, origin }) => relative(origin ? `${origin.file}:${origin.line}: ${text}` : text)),
  };
}
