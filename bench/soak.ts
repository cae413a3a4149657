/**
 * The built page verifies every block of a long generated subnet and its parent, over libp2p, with its sync
 * view open. Their states change in every block, and at each stride the home view reads finality.
 * Chromium's own tools measure it at a tenth of the way and at the end. `SEXTANT_SOAK_BLOCKS` shortens it.
 */
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium, expect, type Page } from '@playwright/test';
import buildPage from '../e2e/support/build-page.ts';
import { chromiumMemory, ISOLATED, parseBytes } from '../e2e/support/chromium-memory.ts';
import { staticHost } from '../e2e/support/static-host.ts';
import { ensureBrowser } from '../scripts/ensure-browser.mjs';
import { startBridge } from '../src/bridge/bridge.ts';
import { DEFAULT_STORAGE_BUDGET } from '../src/node/client/store/database.ts';
import { formatTrust } from '../src/node/client/trust.ts';
import { changingPair } from '../test/support/changing.ts';
import type { GeneratedChain } from '../test/support/generator.ts';
import { figure, type Row } from './frame/rows.ts';

const BLOCKS = Number(process.env.SEXTANT_SOAK_BLOCKS ?? 100_000);
const VALIDATORS = 100;
/** The tip moves by fewer blocks than the store holds, so that the page fills in each one. */
const STRIDE = Math.min(1000, BLOCKS / 4);
/** So many blocks of each stride come one at a time. */
const FOLLOWED = STRIDE / 20;
const PATIENCE_MS = 900_000;
const MIB = 2 ** 20;

const mebibytes = (bytes: number) => `${figure(bytes / MIB)} MiB`;
const count = (blocks: number) => blocks.toLocaleString('en-US');
const show = (page: Page, path: string) => page.evaluate((hash) => location.assign(`#${hash}`), path);
const stat = async (page: Page, label: string) =>
  parseBytes(await page.locator(`[data-stat="${label}"] .stat-value`).innerText());

function bytesOnDisk(folder: string) {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return names.reduce((sum, name) => sum + (statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0), 0);
}

async function verifiedThrough(page: Page, height: number) {
  await expect(page.getByTestId('tip')).toHaveAttribute('data-height', String(height), { timeout: PATIENCE_MS });
  // As a function in the page, so that waiting leaves nothing behind in its heap.
  await page.waitForFunction(
    (last) =>
      document.querySelector('.range-track')?.ariaLabel?.endsWith(last) &&
      document.querySelector('[data-part="open"]')?.textContent?.endsWith(': 0'),
    `Blocks 1 to ${count(height)}`,
    { polling: 100, timeout: PATIENCE_MS },
  );
}

/** The home view shows each of the next blocks, which takes new states of both chains. */
async function followFinality(page: Page, chains: readonly GeneratedChain[]) {
  await show(page, '/');
  for (let block = 0; block < FOLLOWED; block++) {
    for (const chain of chains) chain.tip++;
    const shown = count(chains[0].tip);
    await page.waitForFunction((tip) => document.querySelector('main')?.textContent?.includes(tip), shown, {
      polling: 100,
    });
  }
  await page.getByText('Lag going up', { exact: true }).waitFor();
  await show(page, '/sync');
}

async function measure(page: Page) {
  await show(page, '/memory');
  await page.getByRole('button', { name: 'Measure now' }).click();
  const measured = await chromiumMemory(page);
  await page.getByRole('button', { name: 'Measure now' }).click();
  await expect(page.getByRole('button', { name: 'Measure now' })).toBeEnabled({ timeout: PATIENCE_MS });
  const shown = await stat(page, 'After collection');
  const warnings = await page.getByText(/over its limit|Memory keeps growing/).count();
  console.error(`Measured: ${JSON.stringify(measured)}`);
  await show(page, '/sync');
  return { total: measured.total, shown, warnings };
}

async function soak(page: Page, profile: string, chains: readonly GeneratedChain[]): Promise<Row[]> {
  const [chain] = chains;
  const early = Math.min(BLOCKS / 2, 10_000);
  const peak = { stored: 0, disk: 0 };
  async function runTo(height: number) {
    while (chain.tip < height) {
      for (const one of chains) one.tip = Math.min(height, one.tip + STRIDE) - FOLLOWED;
      await followFinality(page, chains);
      await verifiedThrough(page, chain.tip);
      peak.stored = Math.max(peak.stored, await stat(page, 'Storage'));
      peak.disk = Math.max(peak.disk, bytesOnDisk(join(profile, 'Default', 'IndexedDB')));
      if (chain.tip % (5 * STRIDE) === 0)
        console.error(`Block ${count(chain.tip)}: at most ${mebibytes(peak.disk)} on disk.`);
    }
    return measure(page);
  }
  await verifiedThrough(page, chain.tip);
  const [first, last] = [await runTo(early), await runTo(BLOCKS)];
  const size = (what: string, bytes: number, limit: number): Row => ({
    what,
    ours: mebibytes(bytes),
    value: bytes / MIB,
    unit: 'MiB',
    atMost: limit / MIB,
  });
  const apart = (what: string, ours: number, name: string, theirs: number, atMost: number): Row => ({
    what,
    ours: mebibytes(ours),
    against: `${name} ${mebibytes(theirs)}`,
    value: 100 * Math.abs(ours / theirs - 1),
    unit: '% apart',
    atMost,
  });
  const warnings = first.warnings + last.warnings;
  return [
    size(`page memory after ${count(BLOCKS)} blocks of ${VALIDATORS} validators`, last.total, 96 * MIB),
    apart('the same, against earlier in the run', last.total, `at ${count(early)} blocks`, first.total, 10),
    apart('the memory view’s total', last.shown, 'Chromium', last.total, 25),
    size('most stored', peak.stored, DEFAULT_STORAGE_BUDGET),
    size('most in IndexedDB’s files on disk', peak.disk, DEFAULT_STORAGE_BUDGET),
    { what: 'caches past their limit, and growth warnings', ours: `${warnings}`, value: warnings, unit: '', atMost: 0 },
  ];
}

export default async function run(): Promise<Row[]> {
  await buildPage();
  const { subnet, parent } = await changingPair(BLOCKS, {
    height: STRIDE,
    validators: VALIDATORS,
    commitHashes: false,
  });
  const { chain } = subnet;
  const bridge = await startBridge({ chains: [subnet.source, parent.source], pollMs: 100 });
  const host = await staticHost('/', ISOLATED);
  // A profile on disk, since a temporary context keeps IndexedDB in memory.
  const profile = mkdtempSync(join(tmpdir(), 'sextant-soak-'));
  const context = await chromium.launchPersistentContext(profile, {
    executablePath: ensureBrowser(),
    args: ['--enable-blink-features=ForceEagerMeasureMemory'],
    serviceWorkers: 'block',
  });
  try {
    const now = new Date(chain.timeOf(BLOCKS) + 500).toISOString();
    const link = new URLSearchParams({ peer: bridge.addresses[0], trust: formatTrust(chain.trust()), now });
    link.set('parent-trust', formatTrust(parent.chain.trust()));
    const page = await context.newPage();
    page.setDefaultTimeout(PATIENCE_MS);
    await page.goto(`${host.url}?${link}#/sync`);
    return await soak(page, profile, [chain, parent.chain]);
  } finally {
    await context.close();
    await bridge.close();
    host.close();
    rmSync(profile, { recursive: true, force: true });
  }
}
