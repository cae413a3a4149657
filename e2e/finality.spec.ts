import type { Page } from '@playwright/test';
import { type DemoName, demoInfo, demoRecording, demoSource } from '../test/support/demo.ts';
import { guarded } from '../test/support/health.ts';
import { expect, expectAccessible, goTo, linkTo, openDemo, screenshot, settled, test } from './support/index.ts';
import { playTo } from './support/play.ts';

const RELEASE = '0x95d27bc9b21288cd1a6cafde17d21b2c6839436e9a79eb1bf90ad2c8a3e5876c';

const figure = (page: Page, label: string) => page.locator(`[data-figure="${label}"]`);
const attributes = (page: Page, name: string) =>
  page
    .locator(`[data-${name}]`)
    .evaluateAll((found, key) => found.map((one) => one.getAttribute(`data-${key}`)).sort(), name);

test('each incident is diagnosed while it lasts and clears afterwards, and a healthy stretch raises nothing', async ({
  page,
}) => {
  const stops: [height: number, submitted: number, diagnoses: string[]][] = [
    [40, 30, []],
    [80, 70, ['top-down-stuck']],
    [130, 120, []],
    [150, 140, ['signing-power-low']],
    [175, 150, ['relayer-stopped', 'signing-power-low']],
    [190, 150, ['relayer-stopped', 'validator-change-waiting']],
    [230, 220, []],
    [260, 230, ['relayer-stopped']],
  ];
  await openDemo(page, '/', { at: 40 });
  for (const [height, submitted, diagnoses] of stops) {
    const tip = height > 40 ? await playTo(page, height) : height;
    await expect(figure(page, 'Committed')).toHaveAttribute('data-height', String(tip));
    await expect(figure(page, 'Parent-final')).toHaveAttribute('data-height', String(submitted));
    await expect.poll(() => attributes(page, 'diagnosis'), { message: `at block ${height}` }).toEqual(diagnoses);
    await expect(page.getByText('Nothing is stuck.')).toHaveCount(diagnoses.length ? 0 : 1);
  }
  await expect(page.locator('[data-checkpoint="230"]')).toHaveAttribute('data-submitted', 'true');
  await expect(page.locator('[data-checkpoint="240"]')).toHaveAttribute('data-submitted', 'false');
  await expect(page.locator('[data-subnet]')).toHaveCount(2);
  await settled(page);
  await screenshot(page, 'finality');
  await expectAccessible(page);

  await figure(page, 'Parent-final').getByRole('button').click();
  await expect(page.getByRole('dialog').locator('[data-check="parent-app-hash"]')).toBeVisible();
});

test('a standstill lists its causes, and the model of the next proposal says that it disagrees', async ({ page }) => {
  await openDemo(page, '/', { at: 70 });
  await expect
    .poll(() => attributes(page, 'cause'))
    .toEqual(['native-message', 'null-rounds', 'parent-rpc', 'votes-missing']);
  const proposal = page.getByTestId('proposal');
  await expect(proposal).toContainText(/disagrees.*parent block 214 could be proposed/);
  await page.getByText('Settings: head delay 3').click();
  await page.getByText('8 of 9 checks are clear').click();
  await expect(page.locator('[data-health="relayer-stopped"]')).toContainText(/clear.*As of parent block 218/);
  await settled(page);
  await screenshot(page, 'standstill');
  await expectAccessible(page);

  await page.getByLabel('Maximum range').fill('12');
  await page.getByLabel('Assume null rounds at').fill('193 - 202');
  await expect(proposal).toContainText('Waiting will not help');
  await expect(page.locator('.strip [data-rung="null"]')).toHaveCount(10);
  await page.getByLabel('Maximum range').fill('lots');
  await expect(page.getByText('Give a whole number')).toBeVisible();
  await page.getByLabel('Maximum range').fill('20');
  await expect(proposal).toContainText('parent block 210 could be proposed');
});

test('blocks, transactions, checkpoints and validators show their part', async ({ page }) => {
  await openDemo(page, '/block/46', { at: 165 });
  const ladder = page.getByRole('list', { name: 'Finality ladder' });
  await expect(ladder.locator('[data-verdict="verified"]')).toHaveCount(4);
  await expect(page.getByRole('region', { name: 'Top-down finality' })).toContainText('A transfer with 500');
  await goTo(page, `/tx/${RELEASE}`);
  await expect(page.locator('[data-journey="done"]')).toBeVisible();
  await goTo(page, '/checkpoint/130');
  await expect(ladder.locator('[data-verdict="verified"]')).toHaveCount(6);
  await expect(page.getByRole('region', { name: 'As the parent sees it' })).toContainText('in parent block 318');
  await screenshot(page, 'checkpoint-finality');

  await goTo(page, '/validators');
  await expect(page.getByRole('row', { name: /0xa432cd/ }).locator('[data-missed]')).toHaveAttribute(
    'data-missed',
    '32',
  );
  await expect(page.getByRole('table', { name: 'Pending changes' }).locator('tbody tr')).toHaveCount(2);
  await settled(page);
  await screenshot(page, 'validators');
  await expectAccessible(page);
});

test('without a parent it shows what it can, and with the wrong one nothing is parent-final', async ({
  page,
  demoRpc,
}) => {
  const [alpha, beta] = [await demoRpc('alpha'), await demoRpc('beta')];
  await page.goto(linkTo(alpha.link, '/'));
  await expect(figure(page, 'Checkpointed')).toHaveAttribute('data-height', '260');
  await expect(page.getByText('Add the parent to see the rest of the way')).toBeVisible();
  await expect(page.getByText('7 checks could not be made')).toBeVisible();
  await screenshot(page, 'no-parent');

  // A reload finds the state that it needs in storage.
  const blocksFetched = () =>
    alpha.calls.splice(0).filter(({ params }) => params?.data && params.height === '0').length;
  const cold = blocksFetched();
  await page.waitForTimeout(1500);
  await expect(async () => {
    blocksFetched();
    await page.reload();
    await expect(figure(page, 'Checkpointed')).toHaveAttribute('data-height', '260');
    expect(blocksFetched()).toBeLessThan(cold / 4);
  }).toPass({ intervals: [3000] });

  await page.evaluate(() => localStorage.clear());
  await page.goto(linkTo({ ...alpha.link, 'parent-rpc': beta.url, 'parent-trust': demoInfo('beta').trust }, '/'));
  await expect(page.getByText('subnet-not-on-parent')).toBeVisible();
  await expect(figure(page, 'Parent-final').locator('[data-verdict]')).toHaveAttribute('data-verdict', 'unverified');
  await expect(page.getByText('Nothing is stuck.')).toHaveCount(0);
});

test('a page that falls five minutes behind says how old it is, and is no longer green', async ({ page, rpc }) => {
  const time = (await demoRecording('alpha')).timeOf(230);
  let answering = true;
  const open = async (name: DemoName) =>
    (await rpc(guarded(await demoSource(name, () => time), () => answering || new Promise(() => {})))).url;
  const link = { rpc: await open('alpha'), trust: demoInfo('alpha').trust };
  await page.clock.setFixedTime(time);
  await page.goto(linkTo({ ...link, 'parent-rpc': await open('root'), 'parent-trust': demoInfo('root').trust }, '/'));
  await expect(page.getByText('Nothing is stuck.')).toBeVisible();

  answering = false;
  await page.clock.setFixedTime(time + 300_000);
  await expect(page.getByText(/They are those of block 230, 5 min/)).toBeVisible();
  await expect(page.getByText('Nothing is stuck.')).toHaveCount(0);
  await expect(page.getByText('0 of 9 checks are clear')).toBeVisible();
  await expect(figure(page, 'Parent-final')).toHaveAttribute('data-height', '220');
  await screenshot(page, 'finality-old');
});
