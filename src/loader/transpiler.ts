// Turns one file of TypeScript or ES module syntax into CommonJS, with esbuild.
import { extname, sep } from 'node:path';
import type * as Esbuild from 'esbuild';
import { ConfigError } from '../core/errors.js';
import { esbuild, faultOf, transformInHelper } from './esbuild-helper.js';

export interface Transpiled {
  readonly code: string;
  /** The source map, as JSON. */
  readonly map: string;
}

/** What transpiled code has in place of `import.meta`. */
export const IMPORT_META = '__berthImportMeta';

const LOADERS: Record<string, Esbuild.Loader> = {
  '.ts': 'ts',
  '.mts': 'ts',
  '.cts': 'ts',
  '.tsx': 'tsx',
  '.jsx': 'jsx',
};

/** Whether a file of this name cannot be plain JavaScript. */
export function hasOwnSyntax(file: string): boolean {
  return extname(file) in LOADERS;
}

export function transpile(file: string, source: string): Promise<Transpiled> {
  return transform(file, source, optionsFor(file));
}

/** Whether the code uses an import of one of these names. A comment, a string or an idle import does not count. */
export async function usesAnyOf(file: string, source: string, names: readonly string[]): Promise<boolean> {
  // In CommonJS each use of an import reads a property, and esbuild lists the properties that it is asked to rename.
  const { code } = await transpile(file, source);
  const { mangleCache } = await transform(file, code, {
    mangleProps: new RegExp(`^(${names.join('|')})$`),
    mangleCache: {},
  });
  return Object.keys(mangleCache ?? {}).length > 0;
}

function transform(file: string, source: string, options: Esbuild.TransformOptions): Promise<Esbuild.TransformResult> {
  return transformInHelper(source, { ...options, logLevel: 'silent' }).catch((error: unknown) => {
    throw explained(error, file);
  });
}

/** For a `require` that could not be foreseen. It blocks while a process of its own runs. */
export function transpileNow(file: string, source: string): Transpiled {
  try {
    return esbuild().transformSync(source, optionsFor(file));
  } catch (error) {
    throw explained(error, file);
  }
}

function optionsFor(file: string): Esbuild.TransformOptions {
  return {
    loader: LOADERS[extname(file)] ?? 'js',
    format: 'cjs',
    platform: 'node',
    target: `node${process.versions.node}`,
    // `import()` becomes a `require`, and so goes through the deployment's registry.
    supported: { 'dynamic-import': false, decorators: false },
    define: { 'import.meta': IMPORT_META },
    jsx: 'automatic',
    // Error pages match exceptions by class name. Packages are spared, since some send their functions elsewhere as text.
    keepNames: !file.includes(`${sep}node_modules${sep}`),
    sourcemap: 'external',
    sourcesContent: false,
    logLevel: 'silent',
  };
}

function explained(error: unknown, file: string): unknown {
  const fault = faultOf(error);
  if (!fault) return error;
  const reason = fault.text.startsWith('Top-level await')
    ? 'top-level await is not supported; await in init() or contextInitialized(), which the container waits for'
    : fault.text;
  return new ConfigError(reason, { file, line: fault.location!.line });
}
