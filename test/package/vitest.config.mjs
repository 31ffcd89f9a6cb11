import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.mjs';

export default defineConfig({
  test: { ...base.test, include: ['test/package/*.test.ts'], exclude: [], testTimeout: 900_000, hookTimeout: 900_000 },
});
