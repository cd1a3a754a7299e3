import { defineConfig } from 'vitest/config';
import { compiledSource } from './test/support/compile-source.js';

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
  plugins: [compiledSource()],
  test: {
    include: ['test/**/*.test.{js,ts}'],
    exclude: ['test/servers/**'],
    maxWorkers: 2,
    testTimeout: 60_000,
    reporters: ['dot', totals],
  },
});
