import { expect, expectAccessible, linkTo, screenshot, test } from './support/index.ts';

const address = linkTo({ demo: 'alpha', at: 5 }, '/benchmark');

test('measures this device in a worker, and can be stopped', { tag: '@long' }, async ({ page }) => {
  await page.goto(address);
  const start = page.getByRole('button', { name: 'Measure this device' });
  await start.click();
  await page.getByRole('button', { name: 'Stop' }).click();
  await expect.poll(() => page.workers().filter((worker) => worker.url().includes('benchmark')).length).toBe(0);
  await start.click();
  const cells = (name: string) => page.getByRole('row', { name }).getByRole('cell');
  const [count, speed] = [/^[\d,.]+$/, /^[\d.]+ .iB\/s$/];
  await expect(cells('BLAKE2b blocks')).toHaveText([/BLAKE2b/, speed, speed], { timeout: 100_000 });
  await expect(cells('SHA-256 tree')).toHaveText([/tree/, speed, speed]);
  for (const curve of ['secp256k1', 'ed25519'])
    await expect(cells(curve)).toHaveText([curve, count, count, count, /^[\d.]+×$/]);
  await expect(start).toBeVisible();
  await screenshot(page, 'benchmark');
  await expectAccessible(page);
});

test('shows which back end hashes, and remembers a forced one', async ({ page }) => {
  await page.goto(address);
  const [choice, inUse] = [page.getByLabel('Hash with'), page.locator('[data-fact="In use"] dd')];
  await choice.selectOption('wasm');
  await expect(page.getByText('WASM was chosen.')).toBeVisible();
  await expect(inUse).toHaveText('WASM');
  await choice.selectOption('gpu');
  await page.reload();
  await expect(choice).toHaveValue('gpu');
  await expect(inUse).toHaveText('WebGPU');
});
