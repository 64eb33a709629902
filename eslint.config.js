import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const families = ['core', 'xml', 'connector', 'tls', 'handler', 'rewrite', 'session', 'proxy', 'security'];
const apis = [...families, 'servlet', 'websocket'];
const applications = [...apis, 'webapp', 'nodeapp'];

/** What each directory of `src/` may import besides itself. docs/architecture.md explains the layers. */
const layers = {
  core: [],
  start: ['core'],
  xml: ['core'],
  connector: ['core'],
  tls: ['core'],
  handler: ['core'],
  rewrite: ['core'],
  session: ['core'],
  proxy: ['core'],
  security: ['core', 'session'],
  legacy: families,
  servlet: families,
  websocket: apis,
  loader: ['core'],
  webapp: [...apis, 'loader'],
  nodeapp: apis,
  deploy: applications,
  ops: [...applications, 'deploy'],
};

const layerOf = (url) => url.pathname.slice(new URL('src/', import.meta.url).pathname.length).split('/')[0];

// `no-restricted-imports` does not see `import()`, which is how optional features load.
const importsPointDown = {
  create(context) {
    const file = new URL(`file://${context.filename}`);
    const from = layerOf(file);
    const check = ({ source }) => {
      if (!(from in layers) || !source?.value?.startsWith('.')) return;
      const to = layerOf(new URL(source.value, file));
      if (to !== from && !layers[from].includes(to)) {
        context.report({ node: source, message: `${from}/ may not import ${to}: imports point down the layers.` });
      }
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};

export default typescript.config(
  { ignores: ['lib/', 'work/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }] },
  },
  { files: ['**/*.cjs', '**/*.cts'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['src/**/*.ts'],
    plugins: { berth: { rules: { layers: importsPointDown } } },
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'berth/layers': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-unsafe-assignment': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
    },
  },
);
