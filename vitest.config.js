import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

/** Ends the run with one plain line of totals. */
const totals = {
  onTestRunEnd(modules, errors) {
    const count = (state) =>
      modules.flatMap((module) => [...module.children.allTests(state)]).length;
    const broken = modules.filter((module) => module.errors().length > 0).length + errors.length;
    console.log(`${count('passed')} passed, ${count('failed') + broken} failed`);
  },
};

export default defineConfig({
  // Tests that import the source use the kernel, the workers and the libraries of the last build.
  define: {
    LQ_DIST: JSON.stringify(fileURLToPath(new URL('dist', import.meta.url))),
    LQ_VERSION: '"test"',
  },
  test: {
    include: ['test/**/*.test.{js,ts}'],
    maxWorkers: 2,
    testTimeout: 60_000,
    reporters: ['dot', totals],
  },
});
