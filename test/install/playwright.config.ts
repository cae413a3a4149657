import { defineConfig } from '@playwright/test';
import base from '../../playwright.config.ts';

// Apart from the other browser tests, because packing rebuilds the page that they are served from.
export default defineConfig({
  ...base,
  testDir: '.',
  globalSetup: undefined,
  workers: 1,
  outputDir: '../../test-results',
  timeout: 600_000,
});
