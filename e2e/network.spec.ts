import type { Page } from '@playwright/test';
import { CID } from 'multiformats/cid';
import { type BridgeOptions, startBridge } from '../src/bridge/bridge.ts';
import { membershipTopic } from '../src/bridge/resolver/topics.ts';
import { parseHex } from '../src/core/bytes.ts';
import { unavailable } from '../src/core/verdict.ts';
import { openVote } from '../src/node/client/p2p/records/fendermint.ts';
import { voterOf } from '../src/node/client/p2p/records/tally.ts';
import { votesTopic } from '../src/node/client/p2p/swarm/votes.ts';
import type { Source } from '../src/node/client/sources/source.ts';
import { lacksGo } from '../test/peers/go.ts';
import { webTransportPeer } from '../test/peers/webtransport/start.ts';
import { DEMO_NOW, demoInfo, demoRecording, demoSource } from '../test/support/demo.ts';
import { generateChain } from '../test/support/generator.ts';
import {
  captured,
  capturedVotes,
  fendermintPeer,
  floodingPeer,
  forged,
  frozenPeer,
  meshSize,
  signVote,
  VOTING_HEIGHT,
  validatorKey,
} from '../test/support/p2p/peers.ts';
import { flipped, tampered } from '../test/support/sources.ts';
import {
  test as base,
  expect,
  expectAccessible,
  expectTip,
  goTo,
  linkTo,
  screenshot,
  settled,
} from './support/index.ts';
import { loopbackOnly } from './support/loopback.ts';

const ALPHA = { trust: demoInfo('alpha').trust, now: DEMO_NOW };
const RICH = '0x7416e6e9b9c88f25c5d5881b4f11dbd5d535b4f0';

interface Fixtures {
  /** Closes `part` when the test ends. */
  closing<T extends { close(): unknown }>(part: T): T;
  bridge(chains: Source[], options?: Partial<BridgeOptions>): ReturnType<typeof startBridge>;
  /** A page that shares no storage with any other. */
  anotherBrowser(): Promise<Page>;
}

const test = base.extend<Fixtures>({
  async closing({ guard: _ }, use) {
    const parts: { close(): unknown }[] = [];
    await use((part) => parts[parts.push(part) - 1] as typeof part);
    await Promise.all(parts.map((part) => part.close()));
  },
  bridge: ({ closing }, use) =>
    use(async (chains, options) => closing(await startBridge({ chains, pollMs: 100, ...options }))),
  anotherBrowser: ({ browser, closing }, use) =>
    use(async () => {
      const context = closing(await browser.newContext());
      await loopbackOnly(context);
      return context.newPage();
    }),
});

const table = (page: Page, name: string) => page.getByRole('table', { name });
const region = (page: Page, name: string) => page.getByRole('region', { name });

/** Syncs a chain that grows, from one peer that is reached by `transport`. */
async function followsOver(page: Page, transport: string, peer: string, chain: ReturnType<typeof generateChain>) {
  await page.goto(linkTo({ peer, trust: chain.trust(), now: chain.timeOf(60) }, '/peers'));
  await expectTip(page, 50);
  await expect(table(page, 'Connected peers')).toContainText(transport);
  chain.tip = 53;
  await expectTip(page, 53);
}

test('follows a chain over WebSocket, with heads by gossip', async ({ page, bridge }) => {
  const chain = generateChain({ height: 50 });
  const { addresses } = await bridge([chain.source()]);
  await followsOver(page, 'WebSocket', addresses[0]!, chain);
  const heads = table(page, 'Gossip topics').getByRole('row', { name: /heads/ }).getByRole('cell');
  await expect(heads.nth(1)).toHaveText('1');
  await expect(async () => {
    chain.tip = Math.min(60, chain.tip + 1);
    await expect(heads.nth(2)).not.toHaveText('0', { timeout: 2000 });
  }).toPass();
});

test('is relayed for again when its bridge has restarted', async ({ page, bridge }, { outputDir: dataDir }) => {
  const chain = generateChain({ height: 50 });
  const first = await bridge([chain.source()], { dataDir });
  const [peer] = first.addresses;
  await page.goto(linkTo({ peer, trust: chain.trust(), now: chain.timeOf(60) }, '/peers'));
  const address = page.locator('[data-fact=Address]');
  await expect(address).toContainText('/ip4/');
  await first.close();
  await expect(address).toContainText('None');

  chain.tip = 55;
  const { network } = await bridge([chain.source()], { dataDir, port: Number(/tcp\/(\d+)/.exec(peer!)![1]) });
  await expectTip(page, 55);
  await expect(address).toContainText('/ip4/');
  const { discovery, gossip } = await network.swarm();
  await expect.poll(() => discovery.providers.providersOf('generated').length).toBe(1);
  await expect.poll(() => gossip.report().map(({ subscribers }) => subscribers)).toEqual([1, 1]);
});

test('follows a chain over webrtc-direct', async ({ page, bridge }) => {
  const chain = generateChain({ height: 50 });
  const { addresses } = await bridge([chain.source()], { webrtc: true });
  await followsOver(page, 'webrtc-direct', addresses[1]!, chain);
});

test('follows a chain over WebTransport', { tag: '@peer' }, async ({ page, bridge, closing }) => {
  test.skip(lacksGo('the WebTransport test'), 'Go is not installed');
  // The first build of go-libp2p takes minutes.
  test.setTimeout(600_000);
  const chain = generateChain({ height: 50 });
  const { addresses } = await bridge([chain.source()]);
  await followsOver(page, 'WebTransport', closing(await webTransportPeer(addresses[0]!)).address, chain);
});

test('follows a chain over WebRTC from another browser alone', async ({ page, bridge, anotherBrowser }) => {
  const chain = generateChain({ height: 50 });
  const { addresses, network } = await bridge([chain.source()]);
  await page.goto(linkTo({ peer: addresses[0], trust: chain.trust(), now: chain.timeOf(60) }, '/peers'));
  const address = await page.locator('[data-fact=Address] [title*=webrtc]').first().getAttribute('title');
  // From here on the bridge answers and gossips to the first browser only, and merely relays for the second.
  const [first] = network.peers.all();
  await network.host.libp2p.unhandle(network.host.libp2p.getProtocols().filter((name) => /sextant|meshsub/.test(name)));
  network.host.components.pubsub.protocols = [];

  const second = await anotherBrowser();
  await followsOver(second, 'WebRTC', address!, chain);
  expect(network.peers.all()).toEqual([first]);
});

test('a second browser finds the first, and is served by it once the bridge has stopped', async ({
  page,
  bridge,
  anotherBrowser,
}) => {
  const alpha = await demoSource('alpha');
  const running = await bridge([alpha]);
  const peer = running.addresses[0];
  const paths = ['/block/57', `/address/${RICH}?height=41`];
  await page.goto(linkTo({ ...ALPHA, peer }, '/peers'));
  await expectTip(page, 264);
  for (const path of paths) {
    await goTo(page, path);
    await expect(page.locator('h1')).toContainText(path === paths[0] ? '57' : /./);
    await settled(page);
  }

  // The bridge now has no history, so the second browser can have it only from the first.
  running.network.responder.serve('4101', async (kind, params: any) => {
    if ((params.from ?? params.height ?? 264) < 260 || kind === 'ipld' || kind === 'statePath') {
      throw unavailable('height-pruned', 'It is pruned.');
    }
    return alpha.get(kind, params);
  });
  const [recent] = await alpha.get('signedHeaders', { from: 260, count: 1 });
  const second = await anotherBrowser();
  await second.goto(linkTo({ ...ALPHA, peer, trust: { height: 260, hash: recent!.commit.blockId.hash } }, '/peers'));
  await expect(table(second, 'Connected peers')).toContainText('WebRTC');
  await screenshot(second, 'peers');

  await running.close();
  await expect(table(second, 'Connected peers')).not.toContainText('WebSocket');
  await expect(region(second, 'Failed dials')).toContainText('No WebSocket opened there');
  await goTo(second, paths[0]!);
  await expect(second.getByRole('table', { name: /transactions/i }).getByRole('row')).toHaveCount(5);
  await goTo(second, paths[1]!);
  await expect(second.locator(`[title="${10n ** 20n} smallest units"]`).first()).toBeVisible();

  await goTo(page, '/peers');
  await expect(page.locator('[data-stat=Served]')).toContainText('KiB');
  await page.getByLabel('Upload limit').selectOption('0');
  await goTo(second, '/peers');
  await expect(table(second, 'Connected peers')).toContainText('nothing');
});

test('reaches the tip among a liar, a flooder and a frozen peer', async ({ page, bridge, closing }) => {
  const alpha = await demoSource('alpha');
  const liar = await bridge([tampered(alpha, { signedHeaders: (span) => span.map(forged) })]);
  const [flooder, frozen] = [closing(await floodingPeer('4101')), closing(await frozenPeer('4101'))];
  const honest = await bridge([alpha]);
  const peer = [liar.addresses[0]!, flooder.address, frozen.address, honest.addresses[0]!];
  await page.goto(linkTo({ ...ALPHA, peer }, '/peers'));
  await expectTip(page, 264);

  const bans = region(page, 'Banned peers').getByRole('listitem');
  await expect(bans.filter({ hasText: liar.network.id })).toContainText(/The signature of validator .* is not valid/);
  await expect(bans.filter({ hasText: flooder.id })).toContainText('flooded');
  await expect(bans).toHaveCount(2);
  await expect.poll(() => liar.network.peers.all()).toEqual([]);

  const root = await alpha.get('stateRoot', { height: 41 });
  await page.getByLabel('CID').fill(String(CID.decode(root)));
  await page.getByRole('button', { name: 'Resolve' }).click();
  await expect(region(page, 'Resolve a block')).toContainText('hash to that CID');
  await page.getByLabel('Chain id').fill('7');
  await page.getByRole('button', { name: 'Resolve' }).click();
  await expect(region(page, 'Resolve a block')).toContainText('NoKnownPeers');
  await screenshot(page, 'peers-hostile');
  await expectAccessible(page);
});

test("the finality view shows a quorum forming from Fendermint's votes", async ({ page, bridge, closing }) => {
  const { subnetId } = demoInfo('alpha');
  const time = (await demoRecording('alpha')).timeOf(VOTING_HEIGHT);
  const node = closing(await fendermintPeer());
  const chains = [await demoSource('alpha', () => time), await demoSource('root')];
  const { addresses, network } = await bridge(chains, { resolvers: [node.address] });
  await expect.poll(() => node.hasSubscriber(membershipTopic(captured.network))).toBe(true);
  await node.announce(subnetId);
  const { topic } = capturedVotes[0];
  await expect.poll(() => node.hasSubscriber(topic)).toBe(true);

  await page.goto(linkTo({ ...ALPHA, peer: addresses[0], 'parent-trust': demoInfo('root').trust }, '/'));
  await expect.poll(() => meshSize(network, votesTopic(subnetId))).toBe(1);
  const publish = async (votes: any[]) => {
    for (const { data } of votes) await node.publish(topic, parseHex(data));
  };
  const card = region(page, 'Votes on parent finality');
  await node.publish(topic, flipped(parseHex(capturedVotes[2].data), 100));
  await publish(capturedVotes.slice(0, 2));
  await expect(card).toContainText('No quorum yet');
  await expect(card.getByText('not heard')).toHaveCount(3);

  // One validator's later votes never arrive.
  const voteOf = ({ data }: any) => openVote(parseHex(data));
  const votes = await Promise.all(capturedVotes.map(voteOf));
  await publish(
    capturedVotes.filter(
      (_: any, at: number) => at > 1 && !(voterOf(votes[at]).startsWith('D8C2') && votes[at].height > 412),
    ),
  );
  await expect(card).toContainText('A quorum holds parent block 419 to be final');
  await expect(card.getByRole('row', { name: /0xff9298/ })).toContainText('8 blocks behind');
  await expect(card.getByRole('row', { name: /^419/ }).getByRole('button', { name: /Verified/ })).toBeVisible();
  await screenshot(page, 'votes');
});

test('the finality view names a validator that votes twice', async ({ page, bridge }) => {
  // Alpha's state under validators whose keys the test holds.
  const { subnetId } = demoInfo('alpha');
  const [recording, alpha] = [await demoRecording('alpha'), await demoSource('alpha')];
  const chain = generateChain({ height: 9, override: (height) => ({ appHash: recording.header(height).appHash }) });
  const get: Source['get'] = (kind, params) =>
    (['stateRoot', 'ipld'].includes(kind) ? alpha : chain.source()).get(kind, params);
  const { addresses, network } = await bridge([{ name: 'generated', get }]);
  const topic = (await network.swarm()).gossip.join(votesTopic(subnetId), async () => false);
  await page.goto(linkTo({ peer: addresses[0], trust: chain.trust(), now: chain.now() }, '/'));
  await expect.poll(() => meshSize(network, votesTopic(subnetId))).toBe(1);

  for (const [id, byte] of [
    [0, 1],
    [1, 1],
    [0, 2],
    [9, 1],
  ]) {
    await topic.publish(await signVote(validatorKey(id!), subnetId, 77, new Uint8Array(32).fill(byte!)));
  }
  const card = region(page, 'Votes on parent finality');
  await expect(card.getByRole('alert')).toContainText('voted twice for parent height 77');
  await expect(card.getByRole('row', { name: /^77/ })).toContainText('50%');
  await screenshot(page, 'votes-double');
  await expectAccessible(page);
});
