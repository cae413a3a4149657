/** The built page in a profile of its own, with its memory as Chromium's tools and as its own view measure it. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium, expect, type Page } from '@playwright/test';
import buildPage from '../../e2e/support/build-page.ts';
import { chromiumMemory, ISOLATED, parseBytes } from '../../e2e/support/chromium-memory.ts';
import { staticHost } from '../../e2e/support/static-host.ts';
import { ensureBrowser } from '../../scripts/ensure-browser.mjs';
import { mebibytes, type Row } from './rows.ts';

export const PATIENCE_MS = 900_000;

export const show = (page: Page, path: string) => page.evaluate((hash) => location.assign(`#${hash}`), path);

export const stat = async (page: Page, label: string) =>
  parseBytes(await page.locator(`[data-stat="${label}"] .stat-value`).innerText());

/** Goes to the memory view, and back to `path`. */
export async function measure(page: Page, path: string) {
  await show(page, '/memory');
  await page.getByRole('button', { name: 'Measure now' }).click();
  const measured = await chromiumMemory(page);
  await page.getByRole('button', { name: 'Measure now' }).click();
  await expect(page.getByRole('button', { name: 'Measure now' })).toBeEnabled({ timeout: PATIENCE_MS });
  const shown = await stat(page, 'After collection');
  const warnings = await page.getByText(/over its limit|Memory keeps growing/).count();
  console.error(`Measured: ${JSON.stringify({ ...measured, shown, warnings })}`);
  await show(page, path);
  return { total: measured.total, shown, warnings };
}

type Measured = Awaited<ReturnType<typeof measure>>;

export function viewRows(last: Measured, earlier?: Measured): Row[] {
  const warnings = last.warnings + (earlier?.warnings ?? 0);
  return [
    {
      what: 'The memory view’s total',
      ours: mebibytes(last.shown),
      against: `Chromium ${mebibytes(last.total)}`,
      value: 100 * Math.abs(last.shown / last.total - 1),
      unit: '% apart',
      atMost: 25,
    },
    { what: 'Caches past their limit, and growth warnings', ours: `${warnings}`, value: warnings, unit: '', atMost: 0 },
  ];
}

/** `work` gets a blank tab, the page's address and the profile's folder. */
export async function withSoakedPage<T>(work: (page: Page, url: string, profile: string) => Promise<T>) {
  await buildPage();
  const host = await staticHost('/', ISOLATED);
  // A profile on disk, since a temporary context keeps IndexedDB in memory.
  const profile = mkdtempSync(join(tmpdir(), 'sextant-soak-'));
  const context = await chromium.launchPersistentContext(profile, {
    executablePath: ensureBrowser(),
    args: ['--enable-blink-features=ForceEagerMeasureMemory'],
    serviceWorkers: 'block',
  });
  try {
    const page = await context.newPage();
    page.setDefaultTimeout(PATIENCE_MS);
    return await work(page, host.url, profile);
  } finally {
    await context.close();
    host.close();
    rmSync(profile, { recursive: true, force: true });
  }
}
