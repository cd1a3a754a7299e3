import { defineConfig } from 'vitest/config';
import usual from '../../vitest.config.js';

export default defineConfig({
  test: {
    ...usual.test,
    include: ['test/servers/*.test.js'],
    exclude: [],
    testTimeout: 120_000,
    hookTimeout: 600_000,
  },
});
