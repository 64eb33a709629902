import { defineConfig } from 'vitest/config';

const shared = {
  testTimeout: 60_000,
  hookTimeout: 60_000,
  setupFiles: ['test/support/setup.ts'],
  // Tests run the build as Node loads it, so that they, the launcher and applications all see the same classes.
  server: { deps: { external: [new RegExp(`^${import.meta.dirname.replace(/\W/g, '\\$&')}/lib/`)] } },
};

export default defineConfig({
  test: {
    projects: [
      { test: { ...shared, name: 'default', include: ['test/**/*.test.ts'], exclude: ['test/interop/**'] } },
      { test: { ...shared, name: 'interop', include: ['test/interop/**/*.test.ts'] } },
    ],
  },
});
