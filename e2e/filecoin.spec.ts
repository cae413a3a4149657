import { readFileSync } from 'node:fs';
import type { Page } from '@playwright/test';
import { startBridge } from '../src/bridge/bridge.ts';
import { mountFilecoin } from '../src/bridge/filecoin.ts';
import { startHost } from '../src/cli/commands/host/host.ts';
import { formatF3Trust } from '../src/core/filecoin/f3/presets.ts';
import { fendermintParent } from '../src/node/prove/finality/fendermint-parent.ts';
import { DEMO_NOW, demoInfo, demoNode, demoSource } from '../test/support/demo.ts';
import { snapshotV2 } from '../test/support/filecoin/cars.ts';
import { serveGateway } from '../test/support/filecoin/gateway.ts';
import { serveEthereum, serveLotus } from '../test/support/filecoin/lotus-server.ts';
import { filecoinNetwork } from '../test/support/filecoin/network.ts';
import { simulateFilecoin } from '../test/support/filecoin/simulated.ts';
import { lacksShared, sharedJson, sharedPath } from '../test/support/shared.ts';
import { liftRequestBudget } from './support/budget.ts';
import {
  test as base,
  expect,
  expectAccessible,
  goTo,
  linkTo,
  openDemo,
  screenshot,
  settled,
} from './support/index.ts';

/** Alpha's first release of funds, in block 51, which the parent executes. */
const RELEASE = '0x95d27bc9b21288cd1a6cafde17d21b2c6839436e9a79eb1bf90ad2c8a3e5876c';

const test = base.extend<{ closing: <T extends { close(): unknown }>(opening: Promise<T>) => Promise<T> }>({
  async closing({ page }, use) {
    const opened: { close(): unknown }[] = [];
    await use(async (opening) => opened[opened.push(await opening) - 1] as any);
    await page.close();
    for (const one of opened.reverse()) await one.close();
  },
});

test.beforeEach(({ page }) => liftRequestBudget(page));

const rung = (page: Page, name: string) => page.locator(`[data-rung="${name}"]`).first();
const verdictOf = (page: Page, card: string) =>
  page.getByRole('region', { name: card }).locator('[data-verdict]').first();
const fact = (page: Page, label: string) => page.locator(`[data-fact="${label}"] dd`);
const upload = (name: string, content: Uint8Array | string) => ({
  name,
  mimeType: 'application/octet-stream',
  buffer: Buffer.from(content),
});
const give = (page: Page, label: string, files: any) => page.getByLabel(label, { exact: true }).setInputFiles(files);

async function look(page: Page, name: string) {
  await settled(page);
  await screenshot(page, name);
}

test('a simulated Filecoin takes an alpha checkpoint to parent-final', async ({ page, demoRpc, closing }) => {
  const simulation = await simulateFilecoin({ from: 100, to: 320 });
  const lotus = await closing(serveGateway(simulation));
  const link = {
    ...(await demoRpc('alpha')).link,
    'parent-f3': formatF3Trust(simulation.trust),
    'parent-rpc': lotus.url,
  };
  simulation.finalUpTo = 200;
  await page.goto(linkTo(link, '/checkpoint/70'));
  await expect(rung(page, 'parent-final')).toHaveAttribute('data-state', 'waiting');
  await expect(rung(page, 'submitted').locator('[data-verdict]')).toHaveAttribute('data-verdict', 'unverified');

  await goTo(page, '/f3');
  const epochs = page.getByRole('table', { name: 'Newest epochs' });
  await expect(epochs.getByRole('row', { name: /^320 / })).toContainText('May be reorganised');
  await expect(epochs.getByRole('row', { name: /^199 / })).toContainText('Final');
  await expect(epochs.getByRole('row', { name: /^196 / })).toContainText('Null round');
  await look(page, 'f3-parent');
  await expectAccessible(page);

  // Without the first table, only stored progress can lead on.
  simulation.finalUpTo = 300;
  simulation.source.powerTable = () => Promise.reject(new Error('not found'));
  await goTo(page, '/checkpoint/70');
  await page.reload();
  await expect(rung(page, 'parent-final')).toContainText('final by an F3 certificate');
  await expect(verdictOf(page, 'As the parent sees it')).toHaveAttribute('data-verdict', 'verified');
  await rung(page, 'parent-final').getByRole('button', { name: 'Verified' }).click();
  await expect(page.getByRole('dialog')).toContainText('signed F3 certificate 9');
  await screenshot(page, 'f3-ladder');
  await page.keyboard.press('Escape');
  await goTo(page, '/');
  await look(page, 'f3-home');
});

for (const [scene, way, diagnoses, top] of [
  ['healthy', 'serve', [], "by the word of the subnet's validators"],
  ['f3-stalled', 'host', ['f3-stalled'], "by the word of the subnet's validators"],
  ['stuck', 'link', ['top-down-stuck'], 'With an F3 trust root'],
] as const) {
  test(`from a cold start behind Lotus's gateway, the page shows a ladder: ${scene}, by ${way}`, async ({
    page,
    rpc,
    serve,
    closing,
  }) => {
    const { simulation, subnet, text } = await filecoinNetwork(scene);
    const gateway = await closing(serveGateway(simulation));
    const link = { rpc: (await rpc(subnet)).url, trust: text.trust, now: text.now, 'parent-rpc': gateway.url };
    const ways = {
      serve: async () => (await serve(...Object.entries(link).flatMap(([name, value]) => [`--${name}`, value]))).url,
      async host() {
        const flags = {
          rpc: [link.rpc],
          trust: text.trust,
          now: text.now,
          parentRpc: [gateway.url],
          parentF3: text.f3,
        };
        const place = { host: '127.0.0.1', port: 0, metricsHost: '127.0.0.1', logLevel: 'off' };
        return (await closing(startHost({ ...flags, ...place }))).url;
      },
      link: async () => linkTo(link, '/'),
    };
    await page.goto(await ways[way]());
    await expect(page.locator('[data-figure="Submitted"]')).toHaveAttribute(
      'data-height',
      scene === 'stuck' ? '100' : '120',
    );
    await expect(page.locator('[data-diagnosis]')).toHaveCount(diagnoses.length);
    for (const code of diagnoses) await expect(page.locator(`[data-diagnosis="${code}"]`)).toBeVisible();
    await look(page, `gateway-${scene}`);
    await goTo(page, '/checkpoint/90');
    await expect(rung(page, 'submitted')).toHaveAttribute('data-state', 'reached');
    await expect(rung(page, 'parent-final')).toContainText(top);
    await look(page, `gateway-${scene}-ladder`);
    if (scene !== 'f3-stalled') return;
    await goTo(page, '/f3');
    await expect(page.locator('[data-stat="Newest certificate"]')).toContainText('For epoch 132, 1 h');
    await look(page, `gateway-${scene}-f3`);
  });
}

test('a link with only an F3 root shows its progress, and offers a recent root', async ({ page, demoRpc, closing }) => {
  const simulation = await simulateFilecoin({ from: 160, to: 300 });
  const { source, trust } = simulation;
  // The second certificate never comes, so only a later root can lead on.
  const certificates: typeof source.certificates = (first, limit) =>
    first === 1 ? Promise.reject(new Error('busy')) : source.certificates(first, limit);
  const lotus = await closing(serveGateway({ ...simulation, source: { ...source, certificates } }));
  const { rpc, now } = (await demoRpc('alpha')).link;
  const link = {
    rpc,
    now,
    subnet: demoInfo('alpha').subnetId,
    'parent-f3': formatF3Trust(trust),
    'parent-rpc': lotus.url,
  };
  await page.goto(linkTo(link, '/checkpoint/70'));
  await expect(page.getByText('1 of 7 certificates verified')).toBeVisible();
  await page.getByRole('button', { name: 'Fetch a recent F3 root' }).click();
  await expect(page.getByText('Certificate 6, for epoch 299')).toBeVisible();
  await screenshot(page, 'f3-catching-up');
  await page.getByRole('button', { name: 'Trust this root' }).click();
  await expect(rung(page, 'parent-final')).toContainText('final by an F3 certificate');
});

test('through a bridge alone, the tracker follows a release to Filecoin', async ({ page, closing }) => {
  const simulation = await simulateFilecoin({ from: 200, to: 222 });
  const { trust } = simulation;
  const bridge = await closing(startBridge({ chains: [await demoSource('alpha')] }));
  const filecoinRpc = [(await closing(serveGateway(simulation))).url];
  await closing(mountFilecoin(bridge.network.host.libp2p, { f3Network: trust.network, filecoinRpc }));
  const link = {
    peer: bridge.addresses[0],
    trust: demoInfo('alpha').trust,
    now: DEMO_NOW,
    'parent-f3': formatF3Trust(trust),
  };
  await page.goto(linkTo(link, `/messages?q=${RELEASE}`));
  // Each block comes in a stream of its own.
  await expect(rung(page, 'parent-final').locator('[data-verdict="verified"]')).toBeVisible({ timeout: 90_000 });
  await look(page, 'f3-tracker');
});

test('under a plain Ethereum RPC the rungs are reached, and unverified', async ({ page, demoRpc, closing }) => {
  const ethereum = await closing(serveEthereum(fendermintParent(await demoNode('root'))));
  await page.goto(linkTo({ ...(await demoRpc('alpha')).link, 'parent-eth-rpc': ethereum.url }, '/checkpoint/70'));
  await expect(rung(page, 'parent-final')).toHaveAttribute('data-state', 'reached');
  for (const [name, verdict] of [
    ['checkpointed', 'verified'],
    ['submitted', 'unverified'],
    ['parent-final', 'unverified'],
  ] as const) {
    await expect(rung(page, name).locator('[data-verdict]')).toHaveAttribute('data-verdict', verdict);
  }
  await goTo(page, '/');
  await look(page, 'ethereum-home');
});

test('F3 is followed from a node, and checked from files', async ({ page, closing }) => {
  const { source, trust } = await simulateFilecoin({ from: 100, to: 140 });
  await openDemo(page, '/f3', { at: 10 });
  await page.getByLabel('F3 trust root').fill(formatF3Trust(trust));
  await page.getByLabel('Lotus or Forest RPC').fill((await closing(serveLotus(source))).url);
  await look(page, 'f3-follow');
  await page.getByRole('button', { name: 'Follow' }).click();
  await expect(page.locator('[data-stat="Final epoch"]')).toContainText('139');

  test.skip(lacksShared('data/filecoin/f3'));
  await page.getByRole('tab', { name: 'Check files' }).click();
  const certificates = sharedJson('data/filecoin/f3/mainnet/certificates.json');
  await give(page, 'Power table', sharedPath('data/filecoin/f3/mainnet/initial-power-table.json'));
  await give(page, 'Certificates', upload('two.json', JSON.stringify(certificates.slice(0, 2))));
  await page.getByRole('button', { name: 'Verify' }).click();
  await expect(fact(page, 'Final epoch')).toHaveText('4,919,618');
  await look(page, 'f3-files');
  await give(page, 'Certificates', upload('gap.json', JSON.stringify(certificates.slice(1))));
  await expect(fact(page, 'Final epoch')).toBeHidden();
  await page.getByRole('button', { name: 'Verify' }).click();
  await expect(page.getByRole('tabpanel')).toContainText('f3-instance-gap');
});

test('a Filecoin snapshot is hashed, tied to a trust root and browsed, and damage is placed', async ({ page }) => {
  const { car, trust } = snapshotV2();
  await openDemo(page, '/snapshots', { at: 10 });
  await give(page, 'Snapshot', upload('chain.car', car));
  await expect(verdictOf(page, 'The file')).toHaveAttribute('data-verdict', 'verified');
  await expect(verdictOf(page, 'Browse')).toHaveAttribute('data-verdict', 'unverified');
  await page.getByLabel('F3 trust root').fill(formatF3Trust(trust));
  await page.getByRole('button', { name: 'Check its certificates' }).click();
  await expect(verdictOf(page, 'Browse')).toHaveAttribute('data-verdict', 'verified');
  await expect(page.getByRole('table', { name: 'Tipsets' }).getByRole('row')).toHaveCount(6);
  await look(page, 'snapshot-filecoin');

  await page.getByRole('button', { name: 'Close' }).click();
  await give(page, 'Snapshot', upload('cut.car', car.subarray(0, 1500)));
  await expect(page.getByRole('alert')).toContainText('cut off at byte 1500 of cut.car');
});

test("a subnet's snapshot folder is verified against the running subnet, and serves it", async ({ page }) => {
  test.skip(lacksShared('data/network/snapshot'));
  await openDemo(page, '/snapshots');
  await page.getByLabel('Fendermint folder').setInputFiles(sharedPath('data/network/snapshot'));
  await expect(fact(page, 'Blocks')).toContainText('536');
  await expect(verdictOf(page, "A subnet's state")).toHaveAttribute('data-verdict', 'verified');
  await expect(fact(page, 'Complete')).toContainText('No: it lacks');
  await expect(page.getByRole('row', { name: /^f064 evm/ })).toBeVisible();
  await page.getByRole('tab', { name: 'Account' }).click();
  await page.getByLabel('Address').fill('f064');
  await page.getByLabel('Storage slot').fill('1');
  await page.getByRole('button', { name: 'Look up' }).click();
  await expect(fact(page, 'Slot 1')).toHaveText(/0{63}a/);
  await look(page, 'snapshot-subnet');
  await page.getByRole('tab', { name: 'Blocks' }).click();
  await page.getByRole('button', { name: /^bafy/ }).click();
  await expect(page.locator('pre')).toContainText('light_client_commitments');
  await look(page, 'snapshot-blocks');
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Use as a source' }).click();
  await goTo(page, '/overview');
  await expect(page.getByText('snapshot snapshot')).toBeVisible();
});

test('storage proofs are checked in a worker', async ({ page }) => {
  test.skip(lacksShared('data/filecoin/proofs'));
  const path = (name: string) => sharedPath(`data/filecoin/proofs/${name}`);
  const cids = JSON.parse(readFileSync(path('podsi/aggregate/piece-cids.json'), 'utf8'));
  await openDemo(page, '/proofs', { at: 10 });
  await give(page, 'File to hash', path('podsi/aggregate/deal.data'));
  await expect(fact(page, 'Piece CID')).toHaveText(cids['deal.data']);
  await page.getByLabel('Compare with a piece CID').fill(cids['index.data']);
  await expect(page.getByRole('alert')).toContainText('piece-mismatch');
  await look(page, 'proofs-piece');

  await page.getByRole('tab', { name: 'Verify a proof' }).click();
  await give(page, 'Statement and proof', path('podsi/inclusion-proof.json'));
  await expect(fact(page, 'Kind')).toHaveText('PoDSI inclusion');
  await look(page, 'proofs-podsi');
  await give(page, 'Verifying key', path('groth16/winning-2kib/winning_2kib.vk'));
  await give(page, 'Statement and proof', path('groth16/winning-2kib/vector.json'));
  await expect(page.getByRole('region', { name: 'Result' })).toContainText('Official key');
  await look(page, 'proofs-post');
  await expectAccessible(page);
  const vector = JSON.parse(readFileSync(path('groth16/winning-2kib/vector.json'), 'utf8'));
  await give(page, 'Statement and proof', upload('other.json', JSON.stringify({ ...vector, sector_number: 8 })));
  await expect(page.getByRole('alert')).toContainText('proof-invalid');
  expect(page.workers().filter((worker) => worker.url().includes('filecoin.worker'))).toHaveLength(1);
});
