// Builds lib/ from src/, file by file. esbuild writes the code and tsc the declarations, because tsc leaves a class's
// name undefined in its static fields when a private method uses that name too.
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildSync } from 'esbuild';

process.chdir(`${import.meta.dirname}/..`);
for (const entry of readdirSync('lib')) if (entry !== 'ext') rmSync(`lib/${entry}`, { recursive: true });

const common = { outdir: 'lib', outbase: 'src', platform: 'node', target: 'node20' };
buildSync({ ...common, entryPoints: ['src/**/*.ts'], format: 'esm' });
buildSync({ ...common, entryPoints: ['src/**/*.cts'], format: 'cjs', outExtension: { '.js': '.cjs' } });

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--noCheck', '--emitDeclarationOnly'], { stdio: 'inherit' });
