import { readFileSync } from 'node:fs';
import { ROUGH_NOW, roughInfo, roughManifest, roughSource } from '../test/support/rough.ts';
import { expect as briefly, expectAccessible, goTo, linkTo, screenshot, settled, test } from './support/index.ts';

/** Each answer takes several replays, which a busy machine makes slow. */
const expect = briefly.configure({ timeout: 120_000 });
const { accounts, contracts, transactions } = roughManifest;
const hashOf = (what: string) => transactions.find((one: any) => one.chain === 'gamma' && one.what === what).hash;

test('a person sees a transfer in a sentence, their tokens and their history', async ({ page, rpc }) => {
  test.setTimeout(600_000);
  page.setDefaultTimeout(120_000);
  const [gamma, root] = await Promise.all(
    (['gamma', 'root'] as const).map(async (name) => (await rpc(await roughSource(name))).url),
  );
  const link = {
    rpc: gamma,
    trust: roughInfo('gamma').trust,
    'parent-rpc': root,
    'parent-trust': roughInfo('root').trust,
    now: ROUGH_NOW,
  };
  await page.addInitScript(() => localStorage.setItem('sextant.request-budget', '60000'));
  const wide = page.viewportSize()!;
  await page.setViewportSize({ width: 360, height: 640 });
  await page.goto(linkTo(link, `/tx/${hashOf('ERC-20 transfer')}`));
  const summary = page.getByTestId('summary');
  await expect(summary).toContainText(/Sent 12\.345678\sDKD \(token Dock Dollar 0xc8dd.*\) from 0xd19b.* to 0xbb9a/);
  await expect(page.getByTestId('finality')).toContainText('parent-final');
  await screenshot(page, 'money-transfer');
  for (const part of [summary.locator('.sentence'), summary.getByText('Success'), page.getByTestId('finality')])
    await expect(part).toBeInViewport({ ratio: 1 });
  await page.setViewportSize(wide);

  await goTo(page, `/tx/${hashOf('a contract pays a new account, a contract that refuses, and ben')}`);
  await expect(summary.getByRole('listitem')).toHaveText([/to 0x0d60/, /to 0xbb9a/]);
  await screenshot(page, 'money-payments');

  await goTo(page, `/tx/${hashOf('the same bytes, included again')}?height=93`);
  await expect(page.locator('[data-fact=Result] > dd').first()).toContainText('Not run');
  await goTo(page, `/tx/${hashOf('ERC-721 transfer')}`);
  await expect(page.getByText('read with the ABI ERC-721', { exact: true })).toBeVisible();
  await expect(page.getByRole('tabpanel')).toContainText('tokenId');

  await goTo(page, `/address/${accounts.ben}`);
  await expect(page.getByTestId('history-range')).toContainText('Blocks 8 to 107 were read');
  const save = async () => {
    const [file] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('button', { name: /entries.* as CSV/ }).click(),
    ]);
    return `${file.suggestedFilename()}\n${readFileSync(await file.path(), 'utf8')}`;
  };
  expect(await save()).toMatch(/-partial\.csv\n[\s\S]*Partial: read blocks 8 to 107/);
  await page.getByRole('button', { name: 'Read older blocks' }).click();
  await expect(page.getByTestId('history-range')).toContainText('Blocks 1 to 107 were read');
  await expect(page.getByRole('list', { name: /completeness/ })).toContainText(
    'The entries add up to the proven balance',
  );
  const csv = await save();
  expect(csv).toContain(`${hashOf('release of 75.25 dollars to ben')},cross-subnet,out,release,`);
  expect(csv).toContain(',parent,75.25,DKD,,,94767.800824,DKD,');
  expect(csv).toContain(',<img src=x onerror=alert(1)> (token),');
  expect(csv).not.toMatch(/partial/i);
  const held = page.getByRole('table', { name: 'Tokens' });
  await expect(held.getByRole('row', { name: /Dock Dollar/ })).toContainText(/12\.345678\sDKD/);
  await settled(page);
  await screenshot(page, 'money-account');
  await expectAccessible(page);

  await page
    .getByRole('row', { name: /From another chain/ })
    .getByRole('link')
    .nth(1)
    .click();
  await expect(summary).toContainText(/Deposited 20,000,000,000,000\sDKD from the parent: from 0xa43f.* to 0xbb9a/);
  await screenshot(page, 'money-deposit');
  await page.goBack();
  await expect(page.getByTestId('history-range')).toContainText('Blocks 1 to 107 were read');

  await held
    .getByRole('row', { name: /Balances disagree/ })
    .getByRole('link')
    .click();
  await expect(page.getByText("Do not rely on this token's transfers")).toBeVisible();
  await expect(page.locator('[data-fact="Symbol"] dd')).toHaveText('<img src=x onerror=alert(1)>');
  await screenshot(page, 'money-liar');

  await goTo(page, '/tokens?q=berth');
  await page.getByRole('table', { name: 'Tokens' }).getByRole('link').click();
  await expect(page).toHaveURL(new RegExp(`/token/${contracts['gamma Berths']}`));
  await expect(page.getByRole('table', { name: 'Holders' }).getByRole('row', { name: /0xbb9a/ })).toContainText(
    /1\sBERTH\s*#1$/,
  );
  await screenshot(page, 'money-token');
});
