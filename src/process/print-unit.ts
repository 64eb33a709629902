// --print-unit: the units of bin/, filled in for this base.
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { ConfigError } from '../core/errors.js';
import { readTextFile } from '../core/text-file.js';
import { serviceUnit, socketUnit } from '../ops/service/units.js';
import type { Commands } from '../start/commands/options.js';
import { print, reportProblems } from '../start/commands/output.js';
import { INSTALLATION } from '../start/layers.js';
import { propertiesOf } from '../start/plan.js';
import type { Resolution } from '../start/resolve.js';

/** Returns the exit code. */
export function printUnit(commands: Commands, { plan }: Resolution): number {
  if (plan.problems.length > 0) return reportProblems(plan.problems);
  const kind = commands.get('print-unit')?.at(-1) ?? 'service';
  const template = (extension: string): string => readTextFile(join(INSTALLATION, `bin/berth.${extension}`));

  if (kind === 'service') {
    const user = commands.get('user')?.at(-1) ?? (process.getuid?.() === 0 ? 'berth' : userInfo().username);
    const command = [process.execPath, join(INSTALLATION, 'start.js')];
    if (plan.home !== INSTALLATION) command.push(`jetty.home=${plan.home}`);
    print(serviceUnit(template('service'), { user, base: plan.base, command }));
  } else if (kind === 'socket' || kind === 'https-socket') {
    const [name, prefix] = kind === 'socket' ? ['http', 'jetty.http'] : ['https', 'jetty.ssl'];
    const properties = propertiesOf(plan);
    const port = properties.get(`${prefix}.port`) ?? (kind === 'socket' ? '80' : '443');
    print(socketUnit(template('socket'), { name, host: properties.get(`${prefix}.host`) || null, port }));
  } else {
    throw new ConfigError(`--print-unit takes service, socket or https-socket, not "${kind}"`);
  }
  return 0;
}
