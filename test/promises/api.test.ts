// What the package exports is promised for good. A line that leaves api.txt, or changes, is a broken promise.
import ts from 'typescript';
import { expect, it } from 'vitest';
import { HOME } from '../support/launcher.js';

const ENTRIES = { berth: 'index', 'berth/servlet': 'servlet/index', 'berth/websocket': 'websocket/index' };
const FORMAT = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;
/** The declarations behind XML, whose names configuration.txt holds. */
const NOT_API = ['prototype', 'settings', 'xml'];

function describeApi() {
  const files = Object.values(ENTRIES).map((entry) => `${HOME}/lib/${entry}.d.ts`);
  const program = ts.createProgram(files, {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    types: ['node'],
    typeRoots: [`${HOME}/node_modules/@types`],
  });
  const checker = program.getTypeChecker();
  const isOurs = (node) => node.getSourceFile().fileName.startsWith(`${HOME}/lib/`);
  const show = (type, flags = 0) =>
    checker.typeToString(type, undefined, FORMAT | flags).replace(/import\("[^"]*"\)\./g, '');

  const lines: string[] = [];
  const targetOf = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const exported = Object.keys(ENTRIES).flatMap((entry, index) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(files[index])))
      .map((symbol) => ({ name: `${entry} ${symbol.name}`, symbol: targetOf(symbol) })),
  );
  const exportedNodes = new Set(exported.flatMap(({ symbol }) => symbol.declarations));

  /** Members are listed on the first exported class that has them. */
  function listMembers(prefix, type, inherited = []) {
    for (const member of checker.getPropertiesOfType(type)) {
      const [node] = member.declarations ?? [];
      if (!node || !isOurs(node) || NOT_API.includes(member.name) || /^(#|__)/.test(member.name)) continue;
      if (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private) continue;
      if (inherited.some((base) => base.getProperty(member.name))) continue;
      lines.push(`${prefix}${member.name}: ${show(checker.getTypeOfSymbol(member))}`);
    }
  }

  function exportedBases(type) {
    const declared = type.target ?? type;
    const bases = declared.isClassOrInterface() ? checker.getBaseTypes(declared) : [];
    return bases.flatMap((base) => (exportedNodes.has(base.symbol?.declarations[0]) ? base : exportedBases(base)));
  }

  for (const { name, symbol } of exported) {
    if (symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface)) {
      const type = checker.getDeclaredTypeOfSymbol(symbol);
      const bases = exportedBases(type);
      lines.push([name, ...bases.map((base) => `extends ${show(base)}`)].join(' '));
      listMembers(`${name}#`, type, bases);
    }
    if (symbol.flags & ts.SymbolFlags.Class) {
      const statics = checker.getTypeOfSymbol(symbol);
      listMembers(`${name}.`, statics);
      // An options object has the class's settings, which are its fields and so are listed already.
      const parameterOf = (each) =>
        `${each.name}: ${show(checker.getTypeOfSymbol(each)).replace(/^Options<.*/, 'Options')}`;
      for (const { parameters } of statics.getConstructSignatures())
        lines.push(`${name} new(${parameters.map(parameterOf).join(', ')})`);
    } else if (symbol.flags & ts.SymbolFlags.Value) lines.push(`${name}: ${show(checker.getTypeOfSymbol(symbol))}`);
    if (symbol.flags & ts.SymbolFlags.TypeAlias) {
      lines.push(`${name} = ${show(checker.getDeclaredTypeOfSymbol(symbol), ts.TypeFormatFlags.InTypeAlias)}`);
    }
  }
  const errors = program
    .getSourceFiles()
    .filter(isOurs)
    .flatMap((file) => program.getSemanticDiagnostics(file));
  return {
    lines: lines.sort(),
    errors: errors.map(
      ({ file, messageText }) => `${file.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    ),
  };
}

it('the exports keep their names and types, and their declarations are sound', async () => {
  const { lines, errors } = describeApi();
  expect(errors).toEqual([]);
  await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot('api.txt');
});
