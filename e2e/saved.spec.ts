import { readFileSync } from 'node:fs';
import { formatTrust } from '../src/node/client/trust.ts';
import { DEMO_NOW, demoInfo } from '../test/support/demo.ts';
import { generateChain } from '../test/support/generator.ts';
import { expect, expectAccessible, expectTip, goTo, linkTo, screenshot, test } from './support/index.ts';

const chainOf = (chainId: string, height: number) => generateChain({ chainId, height, startTime: Date.now() - 20_000 });
const press = (page, name: string) => page.getByRole('button', { name, exact: true }).click();
const stored = (page) =>
  page.evaluate(() =>
    JSON.parse(localStorage['sextant.networks.v1'] ?? '[]').map(({ query }) => decodeURIComponent(query)),
  );

test('slips in the form, links and Back lose nothing and save nothing', async ({ page, rpc, serve }) => {
  const [harbour, quay] = [chainOf('harbour', 12), chainOf('quay', 6)];
  const [a, second, b] = [await rpc(harbour.source()), await rpc(harbour.source()), await rpc(quay.source())];
  const { url: site } = await serve();
  const root = formatTrust(harbour.trust(2));
  const saved = `name=Harbour&rpc=${a.url}/?token=sesame&trust=${root}`;
  async function fill(name: string, source: string, trust: string) {
    await page.getByLabel('Name').fill(name);
    await page.getByLabel('Sources', { exact: true }).fill(source);
    await page.getByLabel('Trust root').fill(trust);
  }

  await test.step('a wrong hash is not saved, and Back finds the fields', async () => {
    await page.goto(`${site}#/connect`);
    await fill('Harbour', `${a.url}/?token=sesame`, root.slice(0, -1));
    await press(page, 'Check the connection');
    await expect(page.getByText('must have 64 hex digits, but has 63')).toBeVisible();
    await page.getByLabel('Trust root').fill(`2:${'0'.repeat(64)}`);
    await press(page, 'Connect');
    await expect(page.getByText('This network is not saved')).toBeVisible();
    await page.goBack();
    await expect(page.getByRole('link', { name: 'alpha demo' })).toBeVisible();
    await expect(page.getByLabel('Name')).toHaveValue('Harbour');
    expect(await stored(page)).toEqual([]);
    await page.getByLabel('Trust root').fill(root);
    await press(page, 'Connect');
    await expectTip(page, 12);
  });

  await test.step('the bare address opens it again, and holds no token', async () => {
    await page.goto(`${site}#/connect`);
    await expectTip(page, 12);
    expect([page.url().includes('sesame'), await stored(page)]).toEqual([false, [saved]]);
  });

  await test.step('its root under another name raises a question', async () => {
    await fill('Quay', b.url, root);
    await press(page, 'Connect');
    await expect(page.getByText('This root is already saved, as “Harbour”')).toBeVisible();
    await screenshot(page, 'saved-question');
    expect(await stored(page)).toEqual([saved]);
  });

  await test.step("a link's new source is offered, and its token is warned of", async () => {
    await page.goto(new URL(linkTo({ rpc: `${second.url}/?token=other`, trust: root }), site).href);
    await expect(page.getByText(`This page's address holds the password or key of ${second.url}`)).toBeVisible();
    await screenshot(page, 'saved-offer');
    expect(await stored(page)).toEqual([saved]);
    await press(page, 'Keep it');
    await expect.poll(() => page.url()).not.toContain('other');
    expect(await stored(page)).toEqual([`${saved}&rpc=${second.url}/?token=other`]);
  });

  await test.step('forgetting outlasts Back, and can be undone', async () => {
    await goTo(page, '/networks');
    await expect(page.getByText('That link leaves out the password or key')).toBeVisible();
    await screenshot(page, 'saved-list');
    page.once('dialog', (dialog) => dialog.accept());
    await press(page, 'Forget');
    await expect(page.getByRole('link', { name: 'alpha demo' })).toBeVisible();
    await page.goBack();
    await expectTip(page, 12);
    await expect(page.getByText('No saved networks')).toBeVisible();
    await expectAccessible(page);
    await screenshot(page, 'saved-removed');
    await press(page, 'Undo');
    await expect(page.getByRole('row', { name: 'Harbour' })).toBeVisible();
  });
});

test("a parent's root is named as one, and a sibling without a source asks for one", async ({
  page,
  demoRpc,
  serve,
}) => {
  const [alpha, root] = [await demoRpc('alpha'), await demoRpc('root')];
  const link = { rpc: alpha.url, now: DEMO_NOW, 'parent-rpc': root.url, 'parent-trust': demoInfo('root').trust };
  await page.goto(linkTo({ ...link, trust: link['parent-trust'] }));
  await expect(page.getByRole('heading', { name: "This is the parent's root" })).toBeVisible();
  await screenshot(page, 'saved-one-chain');
  await page.getByRole('link', { name: 'Change this network' }).click();
  await page.getByLabel('Trust root').fill('1:032A37564F93C5B6B387BB96CA40D57DFCEA7A9912EC01EB1D1FAD95AAD6BEE3');
  await press(page, 'Check the connection');
  await expect(page.locator('[data-failed=root]')).toContainText('Block 1 of a subnet is dated 1970');
  await screenshot(page, 'saved-block-1');

  await goTo(page, '/f3');
  await page.getByRole('tab', { name: 'Check files' }).click();
  await page.getByLabel('Certificates', { exact: true }).setInputFiles('public/icon-512.png');
  await press(page, 'Verify');
  await expect(page.getByText('icon-512.png is a PNG image. Wanted here: F3 certificates')).toBeVisible();

  const flags = Object.entries({ ...link, trust: demoInfo('alpha').trust }).flatMap(([name, value]) => [
    `--${name}`,
    value,
  ]);
  await page.goto((await serve(...flags)).url);
  await page.getByRole('link', { name: 'Follow it' }).click();
  await expect(page.getByText('None of these sources serves this subnet')).toBeVisible();
  await expect(page.getByLabel('Subnet id')).toHaveValue(demoInfo('beta').subnetId);
  expect(await stored(page)).toEqual([]);
});

test('a profile that version 0.1.0 stored opens whole, and what is removed from it comes back', async ({
  page,
  rpc,
}) => {
  // Its sources are gone, so all that is shown comes from the profile.
  const gone = await rpc(generateChain({ height: 2 }).source());
  gone.close();
  const text = readFileSync(new URL('../test/fixtures/browser-profile-v1.json', import.meta.url), 'utf8');
  const profile = JSON.parse(text.replace(/127\.0\.0\.1%3A\d+/g, encodeURIComponent(new URL(gone.url).host)));
  await page.goto('./sextant.json');
  await page.evaluate(async ({ localStorage: values, database: { name, version, blobs } }) => {
    Object.assign(localStorage, values);
    const opening = indexedDB.open(name, version);
    opening.onupgradeneeded = () => {
      const store = opening.result.createObjectStore('blobs');
      for (const [key, bytes] of Object.entries(blobs)) store.put(Uint8Array.fromBase64(bytes), key);
    };
    await new Promise((done) => opening.addEventListener('success', () => done(opening.result.close())));
  }, profile);

  await page.goto('./#/overview');
  await expectTip(page, 12);
  await expect(page.locator('[data-fact="Trust root"]')).toContainText('You entered it');
  await expect(page.getByRole('link', { name: 'Harbour' })).toBeVisible();

  await goTo(page, '/abis');
  const abis = page.getByRole('table', { name: 'Your ABIs' });
  await page.getByText('Or paste one').click();
  await page.getByLabel('Name', { exact: true }).fill('Buoy');
  await page.getByLabel('ABI', { exact: true }).fill('function ring()');
  await press(page, 'Add');
  await expect(page.getByText('Added Buoy (2).')).toBeVisible();
  await press(page, 'Remove Buoy');
  await screenshot(page, 'saved-abis');
  await press(page, 'Undo');
  await press(page, 'Remove the label of f0100');
  await press(page, 'Undo');
  await expect(abis.getByRole('row', { name: /^Buoy 1 1/ })).toBeVisible();
  await expect(page.getByText('Lighthouse', { exact: true })).toBeVisible();

  await goTo(page, '/upgrades');
  const schedule = page.getByRole('table', { name: 'Upgrades' });
  await press(page, 'Remove');
  await press(page, 'Start from the example');
  await screenshot(page, 'saved-schedule');
  await press(page, 'Use this schedule');
  await expect(schedule).toContainText('2,000');
  await press(page, 'Undo');
  await expect(schedule).toContainText('5,000');

  await goTo(page, '/networks');
  await page.getByRole('row', { name: 'Chain quay' }).getByRole('button', { name: 'Open' }).click();
  await expectTip(page, 6);
  await goTo(page, '/sync?networks=all');
  const journal = page.getByRole('table', { name: 'Journal' });
  await expect(journal).toContainText('Chain quay');
  await screenshot(page, 'saved-journal');
  await page.getByLabel('Containing').fill('block 12');
  await expect(journal).toContainText('Not recorded');
  await page.getByLabel('Network', { exact: true }).selectOption('This one');
  await expect(page.getByText('No entry matches')).toBeVisible();
  expect((await stored(page))[0]).toContain('token=sesame');
});
