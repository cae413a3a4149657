import { DEMO_NOW, demoInfo, demoRecording } from '../test/support/demo.ts';
import {
  expect,
  expectAccessible,
  expectPhase,
  expectTip,
  goTo,
  openDemo,
  screenshot,
  settled,
  test,
} from './support/index.ts';

const heightOf = async (page) => Number(await page.getByTestId('tip').getAttribute('data-height'));

test('sextant serve plays alpha over libp2p, and WASM in a worker verifies every checkpoint', async ({
  page,
  serve,
}) => {
  const { last } = await demoRecording('alpha');
  const fetched: string[] = [];
  page.on('request', (request) => fetched.push(request.url()));
  const { url, output } = await serve();
  await page.goto(`${url}#/overview`);
  const player = page.getByRole('region', { name: 'Demo player' });
  await expect(player).toContainText('Recording');
  await expectPhase(page, 'following');
  expect(output()).toMatch(/Bridge: \/ip4\/127\.0\.0\.1\/tcp\/\d+\/ws\/p2p\//);

  await test.step('blocks come one after another, and faster on demand', async () => {
    const before = await heightOf(page);
    expect(before).toBeLessThan(100);
    await player.getByLabel('Speed').selectOption('16');
    await expect.poll(() => heightOf(page)).toBeGreaterThan(before + 2);
  });

  await test.step('at its end it says so, and reports no stall', async () => {
    await player.getByLabel('Jump to').selectOption('The end');
    await expectTip(page, last);
    await expect(player).toContainText('The recording has ended');
    await expectPhase(page, 'following');
    await expect(page.locator('[data-stat="Headers verified"] .stat-value')).toHaveText(String(last));
  });

  await test.step('the data came over libp2p, and a worker checked the signatures', async () => {
    await expect(page.getByRole('table', { name: 'Sources' })).not.toContainText('recording');
    expect(fetched.filter((address) => address.endsWith('.recording'))).toEqual([]);
    await expect(page.locator('[data-fact="Signatures"]')).toContainText(/[1-9][\d,]* checked by WASM in \d workers?/);
    const worker = page.workers().find((one) => one.url().includes('checker'))!;
    const loaded = await worker.evaluate(() => performance.getEntriesByType('resource').map(({ name }) => name));
    expect(loaded.join()).toMatch(/verifier.*\.wasm/);
  });

  await goTo(page, '/checkpoints');
  const rows = page.getByRole('table', { name: 'Checkpoints' }).locator('tbody tr');
  await expect(rows).toHaveCount(Math.floor(last / 10));
  await expect(rows.locator('td:first-child [data-verdict="verified"]')).toHaveCount(Math.floor(last / 10));

  await test.step('jumping back forgets the future', async () => {
    await player.getByLabel('Jump to').selectOption('The start');
    await expect.poll(() => heightOf(page)).toBeLessThan(10);
    await expectPhase(page, 'following');
    await expect(page.getByText('No checkpoint yet').or(page.getByText('which no source has yet'))).toBeVisible();
  });
});

test('pausing stops the clock, and the slider moves it by keyboard', async ({ page }) => {
  await openDemo(page, '/blocks', { at: 100 });
  await expect(page.getByTestId('tip')).toContainText('just now');
  await page.getByRole('button', { name: 'Play', exact: true }).click();
  await page.getByLabel('Speed').selectOption('16');
  await expect.poll(() => heightOf(page)).toBeGreaterThan(100);
  await page.getByRole('button', { name: 'Pause' }).click();
  await page.getByLabel('Position in the recording').press('Home');
  await expect.poll(() => heightOf(page)).toBeLessThan(10);
  await expect(page.getByRole('button', { name: 'Play', exact: true })).toBeVisible();
});

test('sextant serve follows a live subnet whose RPC sends no CORS headers', async ({ page, serve, demoRpc }) => {
  const [alpha, root] = [await demoRpc('alpha', { cors: false }), await demoRpc('root', { cors: false })];
  const { url } = await serve(
    ...['--rpc', alpha.url, '--subnet', demoInfo('alpha').subnetId, '--now', DEMO_NOW],
    ...['--parent-rpc', root.url, '--parent-trust', demoInfo('root').trust],
  );
  await page.goto(`${url}#/overview`);
  await expectTip(page, 264);
  await expect(page.locator('[data-fact="Trust root"]')).toContainText("proven from the parent's state");
  await expect(page.locator(`[data-fact="Parent's root"]`)).toContainText('It came from the server of this page');
  await expect(page.getByRole('row', { name: /parent Answering/ })).toBeVisible();
  await expect(page.getByRole('region', { name: 'Demo player' })).toHaveCount(0);
});

test('the views work by keyboard, on a phone and in both themes', async ({ page }) => {
  await openDemo(page, '/overview', { at: 150 });
  await settled(page);
  await expect(page.getByRole('img', { name: /Seconds between the last 60 blocks/ }).locator('svg')).toBeVisible();
  await expectAccessible(page);
  await screenshot(page, 'overview');

  await page.getByRole('link', { name: 'Blocks', exact: true }).press('Enter');
  await expect(page.getByRole('main')).toBeFocused();
  await page.getByRole('button', { name: 'Older' }).press('Enter');
  await expect(page.locator('tbody tr').first()).toHaveAttribute('data-height', '130');
  await settled(page);
  await screenshot(page, 'blocks');

  const badge = page.getByRole('button', { name: 'Verified: Header 122' });
  await badge.press('Enter');
  const panel = page.getByRole('dialog', { name: 'Header 122: verified' });
  await expect(panel.getByRole('listitem').first()).toContainText('Block 2 of chain 4101 is the trust root');
  await expect(panel).toContainText('It came with the demo recording');
  await expectAccessible(page);
  await screenshot(page, 'why');
  await page.keyboard.press('Escape');
  await expect(badge).toBeFocused();

  await goTo(page, '/checkpoints');
  await expect(page.locator('tbody tr')).toHaveCount(14);
  await settled(page);
  await screenshot(page, 'checkpoints');
  await page.getByRole('link', { name: '130', exact: true }).click();
  await expect(page.getByRole('list', { name: 'Messages' }).getByRole('listitem').first()).toContainText('FIL');
  await expect(page.getByRole('table', { name: 'Activity' }).locator('tbody tr').first()).toBeVisible();
  await settled(page);
  await expectAccessible(page);
  await screenshot(page, 'checkpoint');

  await goTo(page, '/checkpoint/131');
  await expect(page.getByText('Block 131 is no checkpoint')).toBeVisible();

  await page.setViewportSize({ width: 360, height: 740 });
  await page.getByRole('button', { name: 'Menu' }).click();
  await screenshot(page, 'menu');
  await page.getByRole('link', { name: 'Overview' }).click();
  await expect(page.getByRole('link', { name: 'Overview' })).toBeHidden();
  await page.getByRole('button', { name: 'Switch between light and dark' }).click();
  await page.reload();
  await expect(page.locator('html')).toHaveCSS('color-scheme', 'dark');
});
