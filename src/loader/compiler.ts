// Source files to functions. Node's own loaders would keep every version of a file for ever.
import { readFileSync } from 'node:fs';
import { compileFunction } from 'node:vm';
import { ConfigError, messageOf, reasonOf } from '../core/errors.js';
import { IMPORT_META, type Transpiled, hasOwnSyntax, transpile, transpileNow } from './transpiler.js';

/** The names that a file sees as if they were global, and whose values belong to its deployment. */
export const SCOPE_NAMES = [
  'setTimeout',
  'setInterval',
  'setImmediate',
  'clearTimeout',
  'clearInterval',
  'clearImmediate',
  'process',
  '__filename',
  '__dirname',
  IMPORT_META,
] as const;

export type Scope = Record<(typeof SCOPE_NAMES)[number], unknown>;

type ModuleFunction = (this: unknown, exports: unknown, require: unknown, module: unknown) => void;

export interface CompiledFile {
  /** Whether it was written as an ES module. */
  readonly esm: boolean;
  /** What it seems to import. This is a guess, used only to get files ready ahead of time. */
  readonly specifiers: readonly string[];
  readonly sourceMap: string | null;
  bind(scope: Scope): ModuleFunction;
}

const DYNAMIC_IMPORT = /^(?![ \t]*(\/\/|\*)).*?(?<![.\w$]|\{(typeof )?)import\s*\(/m;
const MODULE_SYNTAX = /(^|[;}])[ \t]*(import(\s+[\w$]|\s*[{*"'])|export(\s+\w|\s*[{*]))|\bimport\.meta\b/m;
const REQUIRE_CALL = /\brequire\(\s*["']([^"'\n]+)["']\s*\)/g;

/** Compiles a file without blocking on esbuild. */
export async function compile(file: string): Promise<CompiledFile> {
  const source = read(file);
  return asPlainCommonJs(file, source) ?? fromTranspiled(file, source, await transpile(file, source));
}

export function compileNow(file: string): CompiledFile {
  const source = read(file);
  return asPlainCommonJs(file, source) ?? fromTranspiled(file, source, transpileNow(file, source));
}

/** Source is UTF-8, as it is for Node, unless it has the mark of the UTF-16 that Windows tools write. */
export function sourceText(bytes: Buffer): string {
  return bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8').replace(/^\uFEFF/, '');
}

/** The text of a source file. */
export function read(file: string): string {
  try {
    return sourceText(readFileSync(file)).replace(/^#!/, '//');
  } catch (error) {
    throw new ConfigError(`cannot read this file: ${reasonOf(error)}`, { file }, { cause: error });
  }
}

/** Most packages run as they are. Whatever V8 refuses goes to esbuild, to be converted or to have its fault located. */
function asPlainCommonJs(file: string, source: string): CompiledFile | null {
  if (hasOwnSyntax(file) || file.endsWith('.mjs') || DYNAMIC_IMPORT.test(source)) return null;
  try {
    return wrap(file, source, false, null);
  } catch {
    return null;
  }
}

function fromTranspiled(file: string, source: string, { code, map }: Transpiled): CompiledFile {
  const esm = /\.m[jt]s$/.test(file) || (!file.endsWith('.cjs') && MODULE_SYNTAX.test(source));
  try {
    return wrap(file, code, esm, map);
  } catch (error) {
    throw new ConfigError(messageOf(error), { file });
  }
}

function wrap(file: string, code: string, esm: boolean, sourceMap: string | null): CompiledFile {
  // Two functions, so that the file may declare a `process` or a `__dirname` of its own.
  const head = `return function (exports, require, module) {${esm ? '"use strict";' : ''}\n`;
  const outer = compileFunction(`${head}${code}\n}`, [...SCOPE_NAMES], { filename: file, lineOffset: -1 });
  return {
    esm,
    sourceMap,
    specifiers: [...new Set(Array.from(code.matchAll(REQUIRE_CALL), (match) => match[1]!))],
    bind: (scope) => outer(...SCOPE_NAMES.map((name) => scope[name])) as ModuleFunction,
  };
}
