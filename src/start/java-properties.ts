import { EOL, tmpdir, type, userInfo } from 'node:os';
import { delimiter, sep } from 'node:path';
import type { Invocation } from './plan.js';

/** The system properties that every JVM under Jetty has, and that configuration files therefore rely on. */
export function defaultSystemProperties(home: string, base: string, env: Invocation['env']): Map<string, string> {
  return new Map([
    ['jetty.home', home],
    ['jetty.base', base],
    ['user.dir', base],
    ['user.home', env.HOME ?? base],
    ['user.name', userName()],
    ['java.io.tmpdir', tmpdir()],
    ['os.name', type()],
    ['file.separator', sep],
    ['path.separator', delimiter],
    ['line.separator', EOL],
  ]);
}

/** A container may run under an id that has no name. The JVM then says `?` too. */
function userName(): string {
  try {
    return userInfo().username;
  } catch {
    return '?';
  }
}
