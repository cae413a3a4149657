import { describe, expect, onTestFinished, test } from 'vitest';
import { parseHex } from '../../../../src/core/bytes.ts';
import { fromEthAddress } from '../../../../src/core/fvm/address.ts';
import { parseSubnetId } from '../../../../src/core/ipc/subnet-id.ts';
import { lotusSource } from '../../../../src/node/client/filecoin/lotus-source.ts';
import type { FilecoinSource } from '../../../../src/node/client/filecoin/source.ts';
import { basisOf } from '../../../../src/node/client/parent.ts';
import { parseEndpoint } from '../../../../src/node/client/sources/rpc/endpoint.ts';
import { ethereumParent } from '../../../../src/node/prove/filecoin/ethereum-parent.ts';
import { readLadder } from '../../../../src/node/prove/finality/ladder.ts';
import { readReport } from '../../../../src/node/prove/finality/report.ts';
import { Fleet } from '../../../../src/node/prove/fleet.ts';
import { testChecker } from '../../../support/demo.ts';
import { type GatewayOptions, serveGateway } from '../../../support/filecoin/gateway.ts';
import { serveMethods } from '../../../support/filecoin/lotus-server.ts';
import { filecoinNetwork, type SCENES } from '../../../support/filecoin/network.ts';
import { quickTimer } from '../../../support/timer.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const GATEWAY = fromEthAddress(parseHex('0x77aa40b105843728088c0132e43fc44348881da8'));
const DEPOSIT = '0xb312abd2209de9b4a1456c7a84789be79b9cdf54e4fc0e65092e02f59cc30bbf';

const networks = new Map<string, ReturnType<typeof filecoinNetwork>>();

async function open(scene: keyof typeof SCENES, { f3 = false, ...limits }: GatewayOptions & { f3?: boolean } = {}) {
  if (!networks.has(scene)) networks.set(scene, filecoinNetwork(scene));
  const network = await networks.get(scene)!;
  const gateway = await serveGateway(network.simulation, limits);
  const endpoint = parseEndpoint(gateway.url, { timer: quickTimer() });
  const fleet = new Fleet({
    trust: { subnet: network.trust },
    checker: testChecker,
    now: () => network.now,
    sources: async () => [network.subnet],
    foreignParent: {
      kind: 'filecoin',
      f3: f3 ? network.simulation.trust : undefined,
      sources: async () => [lotusSource(endpoint)],
    },
  });
  onTestFinished(async () => void (await Promise.all([fleet.close(), gateway.close()])));
  return { ...network, gateway, endpoint, fleet, chain: await fleet.chain(), parent: await fleet.parent() };
}

const rungsOf = async ({ chain, parent }: Awaited<ReturnType<typeof open>>) =>
  (await readLadder(chain, parent, 90)).rungs.map(
    (rung: any) => `${rung.name} ${rung.state} ${rung.evidence?.verdict}`,
  );

describe('from a cold start', () => {
  test.each([
    ['healthy', false, [], 'verified', 'reached verified', 'subnet'],
    ['healthy', true, [], 'verified', 'reached verified', 'f3'],
    ['f3-stalled', true, ['f3-stalled'], 'verified', 'reached verified', 'subnet'],
    ['stuck', false, ['top-down-stuck'], 'unverified', 'unknown unavailable', 'subnet'],
    ['stuck', true, ['top-down-stuck'], 'verified', 'reached verified', 'f3'],
  ] as const)('%s, with an F3 root: %s', async (scene, f3, codes, submitted, top, basis) => {
    const opened = await open(scene, { f3, delayMs: 10 });
    const { chain, parent, gateway } = opened;
    const report = await readReport({ chain, parent });
    expect(report.diagnoses.map(({ code }) => code)).toEqual(codes);
    expect(gateway.rounds()).toBeLessThan(50);
    expect((await rungsOf(opened)).slice(2)).toEqual([`submitted reached ${submitted}`, `parent-final ${top}`]);
    expect(gateway.rounds()).toBeLessThan(100);
    expect(basisOf(await parent.finalHeight())).toBe(basis);
  });

  test("with F3's last state dropped, the anchor carries the ladder", async () => {
    const opened = await open('f3-stalled', { f3: true, stateKept: 100, lookBack: 120 });
    expect((await rungsOf(opened)).at(-1)).toBe('parent-final reached verified');
    expect(await opened.parent.certified!()).toMatchObject({
      verdict: 'verified',
      value: { instance: 1, height: 132 },
    });
  });

  test('a node without F3 is read from the anchor', async () => {
    const { parent, anchor } = await open('healthy', { f3: true, f3Disabled: true });
    expect(await parent.finalHeight()).toMatchObject({ verdict: 'verified', value: anchor });
    expect((await failureFrom(parent.certified!())).message).toContain('f3 is disabled');
  });
});

test("a node without the Ethereum API, which is Lotus's default, gives the ladder", async () => {
  const opened = await open('healthy', { ethDisabled: true });
  expect((await rungsOf(opened)).at(-1)).toBe('parent-final reached verified');
  expect(await failureFrom(opened.parent.findTransaction(parseHex(DEPOSIT), undefined, GATEWAY))).toMatchObject({
    reason: 'request-unsupported',
    message: expect.stringContaining('Fevm.EnableEthRPC'),
  });
});

describe('the anchor', () => {
  test('proves what lies at and below it, and nothing above', async () => {
    const { parent, anchor, head } = await open('healthy');
    const state: any = await parent.stateAfter(anchor - 1);
    expect(state.why.map(({ check }: any) => check).slice(-2)).toEqual(['subnet-anchor', 'deferred-execution']);
    expect((await parent.block(anchor)).verdict).toBe('verified');
    for (const reading of [parent.block(head), parent.stateAfter(anchor), parent.provenLogs!(anchor)]) {
      expect(await reading).toMatchObject({ verdict: 'unverified', reason: 'parent-not-final' });
    }
    expect(await parent.certified!()).toMatchObject({ reason: 'f3-unchecked', value: { instance: 1, height: 313 } });
  });

  test('is found by its hash beyond the look-back, and its dropped state is named', async () => {
    const { parent, anchor } = await open('stuck', { forest: true });
    expect(basisOf(await parent.block(anchor))).toBe('subnet');
    expect(await failureFrom(parent.finalState!())).toMatchObject({
      reason: 'height-pruned',
      message: expect.stringContaining('With an F3 trust root'),
    });
  });
});

describe('a deposit of an hour ago', () => {
  test('is found by its hash, and its event is proven from its receipt', async () => {
    const { parent, simulation } = await open('healthy');
    expect((await failureFrom(parent.findTransaction(parseHex(DEPOSIT)))).reason).toBe('not-found');
    expect(await parent.findTransaction(parseHex(DEPOSIT), undefined, GATEWAY)).toEqual({ height: 180, hash: DEPOSIT });
    expect(await parent.provenLogs!(180)).toMatchObject({ verdict: 'verified', value: simulation.logs.get(180) });
    expect(simulation.logs.get(180)).toHaveLength(3);
    const { message } = await failureFrom(parent.findTransaction(new Uint8Array(32), undefined, GATEWAY));
    expect(message).toContain('may be older');
  });

  test('is found through the Ethereum API alone, which has forgotten its receipt', async () => {
    const { endpoint } = await open('healthy');
    const parent = ethereumParent([endpoint]);
    const { height } = await parent.findTransaction(parseHex(DEPOSIT), undefined, GATEWAY);
    expect((await parent.calls(height)).value).toContainEqual(
      expect.objectContaining({ hash: DEPOSIT, succeeded: true }),
    );
  });
});

test.each([2000, 1500])('with %i epochs of state kept, searches get a floor just above them', async (stateKept) => {
  const { parent, head, gateway } = await open('stuck', { f3: true, stateKept });
  const oldest = await parent.oldestState!();
  expect(head - oldest).toBeLessThanOrEqual(stateKept);
  expect(head - oldest).toBeGreaterThan(0.97 * stateKept);
  expect((await parent.stateAfter(oldest)).verdict).toBe('verified');
  // A walk of that length takes a few requests for each 128 epochs, and none is begun towards what is dropped.
  expect(gateway.calls().length).toBeLessThan(120);
  const before = gateway.calls().length;
  for (const depth of [stateKept + 200, 5000]) {
    expect((await failureFrom(parent.stateAfter(head - depth))).reason).toBe('height-pruned');
  }
  expect(gateway.calls().length - before).toBeLessThan(8);
  const blocks = gateway.calls().flatMap(({ method, params }) => (method.endsWith('ReadObj') ? params[0]['/'] : []));
  expect(blocks.length - new Set(blocks).size, 'dropped states that were asked for again').toBe(0);
});

test("above a subnet's parent, Filecoin is anchored from that parent", async () => {
  const { fleet, subnetId, trust, anchor, endpoint } = await open('healthy');
  const above = (sources: FilecoinSource[]) => {
    const deeper = new Fleet({
      ...fleet.network,
      trust: { parent: trust },
      subnetId: `${subnetId}/${subnetId.split('/')[2]}`,
      foreignParent: undefined,
      filecoinAbove: { kind: 'filecoin', sources: async () => sources },
    });
    onTestFinished(() => deeper.close());
    return deeper.relatives.parent(parseSubnetId('/r4100'));
  };
  const other = await serveMethods({});
  onTestFinished(async () => void (await other.close()));
  const filecoin = await above([lotusSource(other.url), lotusSource(endpoint)]);
  expect(await filecoin!.finalHeight()).toMatchObject({ verdict: 'verified', value: anchor });
  expect(await above([lotusSource(other.url)])).toBeUndefined();
});
