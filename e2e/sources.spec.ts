import { formatTrust } from '../src/node/client/trust.ts';
import { generateChain } from '../test/support/generator.ts';
import { expect, expectTip, goTo, screenshot, test } from './support/index.ts';

test('a token goes to its RPC and into no link, and the page keeps to its request budget', async ({ page, rpc }) => {
  const [TOKEN, BUDGET] = ['hunter2-hunter2', 60];
  const chain = generateChain({ height: 1500, intervalMs: 10, startTime: Date.now() - 15_000, commitHashes: false });
  const { url } = await rpc(chain.source());
  let requests = 0;
  await page.route(url, (route) => {
    const { authorization, ...headers } = route.request().headers();
    const status = authorization !== `Bearer ${TOKEN}` ? 401 : ++requests % 7 ? undefined : 502;
    return status
      ? route.fulfill({ status, headers: { 'access-control-allow-origin': '*' } })
      : route.continue({ headers });
  });
  await page.goto('./#/connect');
  await page.getByLabel('Sources', { exact: true }).fill(url);
  await page.getByLabel('Trust root', { exact: true }).fill(formatTrust(chain.trust(2)));
  await page.getByRole('button', { name: 'Check the connection' }).click();
  await expect(page.locator('[data-failed="access"]')).toContainText('may need a token');

  await page.getByText('Tokens and request budget', { exact: true }).click();
  await page.getByLabel(`Headers for ${url}`).fill(TOKEN);
  await expect(page.getByRole('alert')).toContainText('must have a name and a value');
  await page.getByLabel(`Headers for ${url}`).fill(`Authorization: Bearer ${TOKEN}`);
  await page.getByLabel('Request budget').fill(String(BUDGET));
  await screenshot(page, 'connect-token');
  const began = Date.now();
  await page.getByRole('button', { name: 'Connect', exact: true }).click();
  await expectTip(page, 1500);
  expect(page.url() + (await page.content())).not.toContain(TOKEN);
  // Without a budget, the history alone would take 150 requests at once.
  await page.waitForTimeout(1500);
  expect(requests).toBeLessThanOrEqual(BUDGET / 3 + ((2 / 3) * BUDGET * (Date.now() - began)) / 60_000);

  await goTo(page, '/networks');
  const stored = () => page.evaluate(() => JSON.stringify(localStorage));
  expect(await stored()).toContain(TOKEN);
  page.once('dialog', (dialog) => dialog.accept());
  await page.getByRole('button', { name: 'Forget' }).click();
  await expect.poll(stored).not.toContain(TOKEN);
});
