// Replays arguments, weakest first, and gathers what they ask for.
import { ConfigError, type Origin } from '../core/errors.js';
import { notices } from '../core/notices.js';
import { readPropertiesFile } from '../core/properties-file.js';
import { didYouMean } from '../core/suggest.js';
import { type Argument, CONFIGURING_OPTIONS, listOf, readIniFile } from './arguments.js';
import { type Layers, isLocation, newPropertyTable, withoutRepeats } from './layers.js';
import { argumentsOf, readModule } from './module-file.js';
import type { Assignment, Invocation, Line } from './plan.js';
import type { Problems } from './problems.js';
import type { PropertyTable } from './properties.js';
import { flagOf } from './runtime-options.js';
import { lookUp } from './search-path.js';

/** What the arguments so far add up to. Text is kept unexpanded until every property has its last value. */
export class Configuration {
  readonly properties: PropertyTable;
  readonly xmlFiles: Line[] = [];
  readonly libs: Line[] = [];
  readonly runtimeOptions: Extract<Argument, { kind: 'runtime' }>[] = [];
  readonly switches = new Set<string>();
  /** The modules whose `[files]` are left alone. */
  readonly skippedFiles = new Set<string>();

  readonly #layers: Layers;
  readonly #cwd: string;
  readonly #problems: Problems;

  constructor(layers: Layers, invocation: Invocation, problems: Problems) {
    this.properties = newPropertyTable(layers, invocation);
    this.#layers = layers;
    this.#cwd = invocation.cwd;
    this.#problems = problems;
  }

  /** Takes the arguments in. Returns the modules that they name. */
  apply(given: readonly Argument[]): Line[] {
    // Jetty's server reads .properties files after the launcher has done, so they beat even the command line.
    const inOrder = given.toSorted((a, b) => Number(a.kind === 'properties') - Number(b.kind === 'properties'));
    for (const argument of inOrder) this.#problems.attempt(argument.origin, () => this.#applyOne(argument));
    return given.flatMap((argument) => {
      if (argument.kind !== 'modules') return [];
      const names = this.#problems.attempt(argument.origin, () => listOf(this.expand(argument.text))) ?? [];
      return names.map((text) => ({ text, origin: argument.origin }));
    });
  }

  expand(text: string): string {
    return this.properties.expand(text).text;
  }

  /** Where a relative path in an argument may start. On the command line, that is the working directory first. */
  directoriesFor(origin: Origin | null): readonly string[] {
    return origin ? this.#layers.searchPath : [this.#cwd, ...this.#layers.searchPath];
  }

  /** The file that an argument or an `[xml]` line names: as given, or else under `etc/`. */
  locate({ text, origin }: Line): string {
    const name = this.expand(text);
    const directories = this.directoriesFor(origin);
    const file = lookUp(directories, name) ?? lookUp(directories, `etc/${name}`);
    if (file) return file;
    throw new ConfigError(
      `cannot find ${name}${name.startsWith('/') ? '' : ` in ${[...new Set(directories)].join(' or ')}`}`,
    );
  }

  #applyOne(argument: Argument): void {
    switch (argument.kind) {
      case 'assignment':
        return this.#assign(argument);
      case 'properties':
        return assignmentsIn(this.locate(argument)).forEach((each) => this.#assign(each));
      case 'secret':
        return secretFrom(argument.text).forEach((each) => this.#assign(each));
      case 'xml':
        return void this.xmlFiles.push(argument);
      case 'lib':
        return void this.libs.push(argument);
      case 'runtime':
        return void this.runtimeOptions.push(argument);
      case 'switch':
        return void this.switches.add(argument.text);
      case 'skip-files':
        return listOf(argument.text).forEach((name) => this.skippedFiles.add(name));
      case 'inert':
        return notices.inert(argument.text, argument.origin);
      case 'invalid':
        throw new ConfigError(argument.text);
      case 'command': {
        if (this.#layers.commandLine.includes(argument)) return;
        const flag = flagOf(argument.text);
        const advice = didYouMean(flag, CONFIGURING_OPTIONS) || '; a command belongs on the command line';
        throw new ConfigError(`${flag} is not an option that this file can hold${advice}`);
      }
      case 'include':
      case 'commands':
        if (this.#layers.arguments.includes(argument)) return;
        throw new ConfigError('a module cannot include other configuration; move this line to start.ini');
    }
  }

  #assign(assignment: Assignment): void {
    const { name, value, system, origin } = assignment;
    if (system && name === 'java.security.manager' && !/^(dis)?allow$/.test(value)) {
      throw new ConfigError(
        "Node has no security manager; confine the server with systemd's sandbox, and remove this option",
      );
    }
    if (!isLocation(name)) this.properties.assign(assignment);
    else if (!this.#layers.commandLine.includes(assignment as Argument)) {
      notices.differs(`${name} has no effect in a file; give it on the command line`, origin);
    }
  }
}

/** `name@file` stands for the assignments to `name` in that file. `--dry-run` prints it in place of a password. */
function secretFrom(reference: string): Assignment[] {
  const [, name, file] = /^(.+?)@(.+)$/s.exec(reference) ?? [];
  if (!name || !file) throw new ConfigError('write --secret=name@file');
  const found = assignmentsIn(file).filter((each) => each.name.toLowerCase() === name.toLowerCase());
  if (found.length === 0) throw new ConfigError(`${file} does not set ${name}; run --dry-run again if it has moved`);
  return found;
}

function assignmentsIn(file: string): Assignment[] {
  if (/\.properties$/i.test(file)) {
    return readPropertiesFile(file).map(({ name, value, line }) => {
      return { name, operator: '=', value, system: false, origin: { file, line } };
    });
  }
  const found = /\.mod$/i.test(file) ? argumentsOf(readModule(file, file)) : withoutRepeats(readIniFile(file));
  return found.filter((argument) => argument.kind === 'assignment');
}
