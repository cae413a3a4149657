import { expect, expectTip, test } from './support/index.ts';
import { staticHost } from './support/static-host.ts';

test.use({ serviceWorkers: 'allow' });

test('on a static host, the page plays the demo under any path, keeps to its policy, installs and opens offline', async ({
  page,
  context,
}) => {
  const host = await staticHost('/some/deep%20path/');
  const missing: string[] = [];
  page.on('response', (response) => response.status() >= 400 && missing.push(response.url()));
  await page.goto(host.url);
  await expect(page.getByRole('region', { name: 'Demo player' })).toContainText('Recording');
  await expect(page.getByTestId('tip')).toBeVisible();
  const policy = await page.locator('meta[http-equiv="Content-Security-Policy"]').getAttribute('content');
  expect(policy).toContain("default-src 'none'; script-src 'self' 'wasm-unsafe-eval';");
  expect(policy).not.toMatch(/'unsafe-/);

  await expect.poll(() => page.evaluate(() => Boolean(navigator.serviceWorker.controller))).toBe(true);
  const devtools = await context.newCDPSession(page);
  const { installabilityErrors } = await devtools.send('Page.getInstallabilityErrors');
  expect(installabilityErrors.filter(({ errorId }) => errorId !== 'in-incognito')).toEqual([]);
  expect((await devtools.send('Page.getAppManifest')).errors).toEqual([]);
  expect(missing).toEqual([]);

  host.close();
  await page.goto(`${host.url}index.html?demo=alpha&at=45#/checkpoint/40`);
  await expectTip(page, 45);
  await expect(page.getByRole('button', { name: 'Verified: Checkpoint 40' }).first()).toBeVisible();
});
