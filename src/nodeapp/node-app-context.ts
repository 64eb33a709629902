import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { ConfigError, reasonOf } from '../core/errors.js';
import { signatureOfAll } from '../core/file-watcher.js';
import { HandlerWrapper } from '../core/handler.js';
import { isWithin } from '../core/path-spec.js';
import { type Options, int, map, path, setting, text } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { ContextHandler } from '../handler/context-handler.js';
import { ResourceService } from '../handler/resource-service.js';
import { CompressedContentFormat } from '../handler/static/compressed-content-format.js';
import { forwardingSettings } from '../proxy/forwarding-settings.js';
import { ApplicationHandler } from './application-handler.js';
import { readEnvFile } from './env-file.js';
import { type Program, accountOf, commandLine, inheritedEnvironment } from './program.js';
import { byteSize, words } from './setting-types.js';

/**
 * Runs an unchanged application as supervised child processes, and forwards its context's requests to them.
 * Handlers that are set or inserted here, such as a security handler, stand in front of the application.
 *
 * @example new NodeAppContext({ contextPath: '/shop', directory: 'shop/current', main: 'server.js', instances: 2 })
 */
export class NodeAppContext extends ContextHandler {
  static override readonly settings = {
    directory: path("The application's directory; repointing a link on this path redeploys"),
    main: text('The file that Node runs; unset for the start script or the main of package.json'),
    command: text('In place of main: a shell command. If it is not Node, it must listen on $PORT'),
    arguments: setting<string[], string | string[]>(words, 'Arguments for the application', {
      default: [],
      aliases: ['args'],
      secret: true,
    }),
    nodeOptions: setting<string[], string | string[]>(words, 'Options for Node', { default: [] }),
    env: map(types.text, 'Environment variables, which win over those of envFile', { secret: true }),
    envFile: text('A file of NAME=value lines, relative to directory'),
    instances: int('Child processes', { default: 1, min: 1, max: 256 }),
    port: int('For an application with several servers: the port that the right one asks for', { min: 1, max: 65_535 }),
    staticDirectory: text('Files that Berth serves itself, relative to directory', { aliases: ['static'] }),
    staticCacheControl: text('Cache-Control of those files'),
    readinessPath: text('A path that must answer with a status below 400 before an instance gets requests'),
    startTimeout: int('Milliseconds for an instance to become ready', { default: 60_000, min: 1 }),
    stopTimeout: int('Milliseconds between SIGTERM and SIGKILL', { default: 10_000, min: 0 }),
    maxMemory: setting<number, string>(byteSize, 'Resident memory, such as 512M, above which an instance is replaced'),
    user: text('The user to run as, which needs Berth to run as root'),
    ...forwardingSettings,
    ...ContextHandler.settings,
  };

  declare directory: string | null;
  declare main: string | null;
  declare command: string | null;
  declare arguments: string[];
  declare nodeOptions: string[];
  declare env: Map<string, string>;
  declare envFile: string | null;
  declare instances: number;
  declare port: number | null;
  declare staticDirectory: string | null;
  declare staticCacheControl: string | null;
  declare readinessPath: string | null;
  declare startTimeout: number;
  declare stopTimeout: number;
  declare maxMemory: number | null;
  declare user: string | null;
  declare keepPrefix: boolean;
  declare sticky: boolean;
  declare connectTimeout: number;
  declare timeout: number;
  declare idleTimeout: number;

  readonly #application = new ApplicationHandler();

  constructor(options: Options<typeof NodeAppContext.settings> = {}) {
    super(options);
  }

  /** @internal */
  override watchedFiles(): string[] {
    if (this.directory === null) return [];
    return this.envFile === null ? [this.directory] : [this.directory, resolve(this.directory, this.envFile)];
  }

  protected override load(): void {
    // Each version keeps to the release that it started from, wherever the link points later.
    const directory = this.#realDirectory();
    if (this.readinessPath?.startsWith('/') === false) throw new ConfigError('readinessPath must start with /');
    if (this.maxMemory !== null && !existsSync('/proc/self/status'))
      throw new ConfigError("maxMemory needs Linux's /proc");
    const { sticky, connectTimeout, timeout, idleTimeout } = this;
    this.#application.hosting = {
      program: this.#program(directory),
      policy: { preserveHost: true, supervised: true, sticky, connectTimeout, timeout, idleTimeout },
      keepPrefix: this.keepPrefix,
      files:
        this.staticDirectory === null ? null : this.#staticFiles(directory, resolve(directory, this.staticDirectory)),
    };
    // Such an application has its home page at the prefix itself, and would redirect back to there.
    if (this.keepPrefix) this.allowNullPathInContext = true;

    const innermost = innermostWrapper(this);
    innermost.handler ??= this.#application;
    if (innermost.handler !== this.#application)
      throw new ConfigError('the handler of a NodeAppContext must be one that wraps another');
  }

  #realDirectory(): string {
    if (this.directory === null) throw new ConfigError('a hosted application needs a directory');
    try {
      return realpathSync(`${this.directory}/.`);
    } catch (error) {
      throw new ConfigError(`cannot use the directory ${this.directory}: ${reasonOf(error)}`);
    }
  }

  #program(directory: string): Program {
    const account = this.user === null ? null : accountOf(this.user);
    const command = commandLine(directory, this);
    const env: Record<string, string> = {
      ...inheritedEnvironment(directory),
      ...command.env,
      ...account?.env,
      ...(this.envFile !== null && readEnvFile(resolve(directory, this.envFile))),
      ...Object.fromEntries(this.env),
    };
    env.NODE_OPTIONS = [env.NODE_OPTIONS ?? '', ...this.nodeOptions.map((option) => JSON.stringify(option))].join(' ');
    // Node would refuse it too, in a message that shows the value.
    const [unfit] = Object.entries(env).find(([, value]) => String(value).includes('\0')) ?? [];
    if (unfit) throw new ConfigError(`the variable ${unfit} holds a NUL character, which no environment can`);
    if (this.port !== null) env.BERTH_APP_PORT = env.PORT = String(this.port);
    // A fixed port would collide between instances and versions, unless it is Node's and so is never bound.
    else if (!command.isNode) delete env.PORT;
    const descriptor = this.origin?.file;
    return {
      ...command,
      name: this.contextPath,
      identity: descriptor ?? `${this.contextPath} ${this.virtualHosts.join()}`,
      version: signatureOfAll([descriptor ?? directory, resolve(directory, 'package.json')]),
      directory,
      env,
      account,
      instances: this.instances,
      readinessPath: this.readinessPath,
      startTimeoutMs: this.startTimeout,
      stopTimeoutMs: this.stopTimeout,
      maxMemoryBytes: this.maxMemory,
      stopFirst: this.stopFirst,
    };
  }

  #staticFiles(directory: string, base: string): ResourceService {
    if (isWithin(directory, existsSync(base) ? realpathSync(base).replace(/\/$/, '') : base)) {
      throw new ConfigError(
        "staticDirectory holds the application's source; name a directory below it, such as public",
      );
    }
    return new ResourceService({
      bases: [base],
      context: this,
      mimeTypes: this.mimeTypes,
      acceptRanges: true,
      etags: true,
      cacheControl: this.staticCacheControl,
      precompressedFormats: [CompressedContentFormat.BR, CompressedContentFormat.GZIP],
      gzipEquivalentFileExtensions: ['.svgz'],
      styleSheet: null,
    });
  }
}

function innermostWrapper(wrapper: HandlerWrapper): HandlerWrapper {
  return wrapper.handler instanceof HandlerWrapper ? innermostWrapper(wrapper.handler) : wrapper;
}
