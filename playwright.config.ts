import { fileURLToPath } from 'node:url';
import { defineConfig } from '@playwright/test';
import { ensureBrowser } from './scripts/ensure-browser.mjs';

// This halves the start of each command that a test runs.
process.env.NODE_COMPILE_CACHE ??= fileURLToPath(new URL('.cache/node', import.meta.url));

export default defineConfig({
  testDir: 'e2e',
  globalSetup: './e2e/support/build-page.ts',
  fullyParallel: true,
  workers: 2,
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
  timeout: 120_000,
  expect: { timeout: 30_000 },
  use: {
    viewport: { width: 1280, height: 860 },
    actionTimeout: 30_000,
    // Its cache would take a second copy of the whole page in every test. The tests of offline use allow it.
    serviceWorkers: 'block',
    // Without both this permission and the loopback flag, Chromium gathers no WebRTC candidates on loopback.
    permissions: ['microphone'],
    launchOptions: {
      executablePath: ensureBrowser(),
      args: [
        '--allow-loopback-in-peer-connection',
        // Drawing through a software GPU is slow. WebGPU still gets its software adapter.
        '--disable-gpu',
        '--enable-unsafe-webgpu',
        '--enable-blink-features=ForceEagerMeasureMemory',
      ],
    },
  },
});
