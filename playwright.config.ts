import { defineConfig } from '@playwright/test';
import { ensureBrowser, findHeadlessShell } from './scripts/ensure-browser.mjs';
import './test/support/compile-cache.ts';

const args = [
  '--allow-loopback-in-peer-connection',
  // Drawing through a software GPU is slow. WebGPU still gets its software adapter.
  '--disable-gpu',
  '--enable-unsafe-webgpu',
  '--enable-blink-features=ForceEagerMeasureMemory',
];

/** The whole browser, which alone measures memory exactly and installs a page. */
const WHOLE_CHROMIUM = { executablePath: ensureBrowser(), args };

/** The same engine without windows and toolbars, whose drawing costs each test two seconds of processor time. */
const LEAN_CHROMIUM = { executablePath: findHeadlessShell() ?? WHOLE_CHROMIUM.executablePath, args };

const NEED_WHOLE_BROWSER = /(memory|offline)\.spec\.ts/;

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
    // A spinner would keep the compositor drawing.
    reducedMotion: 'reduce',
  },
  projects: [
    { name: 'lean', testIgnore: NEED_WHOLE_BROWSER, use: { launchOptions: LEAN_CHROMIUM } },
    { name: 'whole', testMatch: NEED_WHOLE_BROWSER, use: { launchOptions: WHOLE_CHROMIUM } },
  ],
});
