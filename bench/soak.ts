/**
 * The built page verifies every block of a long generated subnet and its parent, over libp2p, with its sync
 * view open. Their states change in every block, and at each stride the home view reads finality.
 * Chromium's own tools measure it at a tenth of the way and at the end. `SEXTANT_SOAK_BLOCKS` shortens it.
 */
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, type Page } from '@playwright/test';
import { startBridge } from '../src/bridge/bridge.ts';
import { DEFAULT_STORAGE_BUDGET } from '../src/node/client/store/database.ts';
import { formatTrust } from '../src/node/client/trust.ts';
import { changingPair } from '../test/support/changing.ts';
import type { GeneratedChain } from '../test/support/generator.ts';
import { MIB, mebibytes, type Row, sizeRow } from './frame/rows.ts';
import { measure, PATIENCE_MS, show, stat, viewRows, withSoakedPage } from './frame/soaked-page.ts';

const BLOCKS = Number(process.env.SEXTANT_SOAK_BLOCKS ?? 100_000);
const VALIDATORS = 100;
/** The tip moves by fewer blocks than the store holds, so that the page fills in each one. */
const STRIDE = Math.min(1000, BLOCKS / 4);
/** So many blocks of each stride come one at a time. */
const FOLLOWED = STRIDE / 20;

const count = (blocks: number) => blocks.toLocaleString('en-US');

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
    return measure(page, '/sync');
  }
  await verifiedThrough(page, chain.tip);
  const [first, last] = [await runTo(early), await runTo(BLOCKS)];
  return [
    sizeRow(`Page memory after ${count(BLOCKS)} blocks of ${VALIDATORS} validators`, last.total, 96 * MIB),
    {
      what: 'The same, against earlier in the run',
      ours: mebibytes(last.total),
      against: `at ${count(early)} blocks ${mebibytes(first.total)}`,
      value: 100 * Math.abs(last.total / first.total - 1),
      unit: '% apart',
      atMost: 10,
    },
    sizeRow('Most stored', peak.stored, DEFAULT_STORAGE_BUDGET),
    sizeRow('Most in IndexedDB’s files on disk', peak.disk, DEFAULT_STORAGE_BUDGET),
    ...viewRows(last, first),
  ];
}

export default async function run(): Promise<Row[]> {
  const { subnet, parent } = await changingPair(BLOCKS, {
    height: STRIDE,
    validators: VALIDATORS,
    commitHashes: false,
  });
  const { chain } = subnet;
  const bridge = await startBridge({ chains: [subnet.source, parent.source], pollMs: 100 });
  const now = new Date(chain.timeOf(BLOCKS) + 500).toISOString();
  const link = new URLSearchParams({ peer: bridge.addresses[0], trust: formatTrust(chain.trust()), now });
  link.set('parent-trust', formatTrust(parent.chain.trust()));
  return withSoakedPage(async (page, url, profile) => {
    await page.goto(`${url}?${link}#/sync`);
    return soak(page, profile, [chain, parent.chain]);
  }).finally(() => bridge.close());
}
