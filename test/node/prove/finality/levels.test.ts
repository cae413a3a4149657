import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { ethHex } from '../../../../src/core/bytes.ts';
import { mapValue } from '../../../../src/core/reading.ts';
import type { Parent } from '../../../../src/node/client/parent.ts';
import type { Relatives } from '../../../../src/node/client/relatives.ts';
import { fendermintParent } from '../../../../src/node/prove/finality/fendermint-parent.ts';
import { readLadder } from '../../../../src/node/prove/finality/ladder.ts';
import { readRootFinal } from '../../../../src/node/prove/finality/levels.ts';
import { readLink } from '../../../../src/node/prove/finality/link.ts';
import { sextant } from '../../../support/cli.ts';
import { alteredParent, briefly } from '../../../support/finality.ts';
import { ROUGH_NOW, roughExpected, roughInfo, roughNode, roughRpc } from '../../../support/rough.ts';
import { failureFrom } from '../../../support/verdicts.ts';

describe('a subnet under a subnet', async () => {
  const [root, gamma, delta] = await Promise.all([roughNode('root'), roughNode('gamma'), roughNode('delta')]);
  const [onRoot, onGamma] = [root, gamma].map(fendermintParent);
  const under = (top?: Parent): Relatives => ({
    chain: async ({ route }) => (route.length === 1 ? gamma : undefined),
    parent: async ({ route }) => (route.length ? onGamma : top),
  });
  const ladderOf = async (height: number, top?: Parent, parent = onGamma) =>
    briefly(await readLadder(delta, parent, height, { relatives: under(top) })).slice(1);

  it('climbs all the way to the root', async () => {
    expect(await ladderOf(7, onRoot)).toEqual([
      'checkpointed verified 8',
      'submitted verified 44',
      'parent-final verified 44',
      'checkpointed verified 50',
      'submitted verified 76',
      'parent-final verified 76',
    ]);
  });

  it.each([
    [124, 56],
    [76, 8],
    [75, 0],
  ])('is final, with the root final at %i, up to block %i and no further', async (height, final) => {
    const top = { ...onRoot, finalHeight: async () => mapValue(await onRoot.finalHeight(), () => height) };
    expect(await readRootFinal(await readLink(delta, onGamma), under(top))).toMatchObject({
      verdict: 'verified',
      value: final,
    });
    if (final) expect((await ladderOf(final, top)).at(-1)).toMatch(/^parent-final verified/);
    expect((await ladderOf(final + 1, top)).at(-1)).toBe('parent-final waiting');
  });

  it('does not end at the parent where nothing is known above it', async () => {
    expect((await ladderOf(7)).slice(3)).toEqual([
      'checkpointed unavailable',
      'submitted unavailable',
      'parent-final unavailable',
    ]);
    expect((await failureFrom(readRootFinal(await readLink(delta, onGamma), under()))).reason).toBe('no-parent');
  });

  it('is not final where the root holds another history of its parent', async () => {
    const held = BigInt(ethHex((await gamma.header(101)).value.header.appHash));
    const other = alteredParent(onRoot, (word) => (word === held ? word ^ 1n : word));
    expect((await ladderOf(7, other)).at(-1)).toBe('parent-final refuted');
    expect((await failureFrom(readRootFinal(await readLink(delta, onGamma), under(other)))).reason).toBe(
      'app-hash-conflict',
    );
  });

  it('climbs from a later block of the parent where the one that took it is pruned', async () => {
    const rungs = await ladderOf(7, onRoot, { ...onGamma, oldestState: async () => 85 });
    expect(rungs.slice(2, 4)).toEqual(['parent-final verified undefined', 'checkpointed verified 90']);
    expect(rungs.at(-1)).toMatch(/^parent-final verified/);
  });
});

describe('the commands on the second recording', async () => {
  const rpcs = await Promise.all([roughRpc('root'), roughRpc('gamma'), roughRpc('delta')]);
  const folder = mkdtempSync(join(tmpdir(), 'sextant-'));
  afterAll(() => {
    for (const rpc of rpcs) rpc.close();
    rmSync(folder, { recursive: true });
  });
  const [root, gamma, delta] = rpcs.map(({ url }) => url);
  const [now, rootTrust] = [['--now', ROUGH_NOW], roughInfo('root').trust];
  const deltaRoots = ['--subnet', roughInfo('delta').subnetId, '--relative-trust', `/r4200=${rootTrust}`, ...now];
  const flags = {
    gamma: [
      '--rpc',
      gamma,
      '--trust',
      roughInfo('gamma').trust,
      '--parent-rpc',
      root,
      '--parent-trust',
      rootTrust,
      ...now,
    ],
    // The root's trust root is the only one.
    delta: ['--rpc', delta, '--parent-rpc', gamma, '--relative-rpc', root, ...deltaRoots],
  };
  const expected = (name: string) => {
    const { supplySource, ...figures } = roughExpected[name].finality;
    return { ...figures, supplySource: { ...supplySource, tokenAddress: supplySource.tokenAddress.toLowerCase() } };
  };

  it('give what the live nodes said of gamma', async () => {
    const { code, json } = await sextant('finality', ...flags.gamma, '--json');
    expect(json).toMatchObject({ ...expected('gamma'), coin: { symbol: 'DKD' }, version: { generation: 'current' } });
    expect(code).toBe(0);
  });

  it('give what they said of delta, with trust derived level by level, and the same from the evidence', async () => {
    const file = join(folder, 'delta.car');
    const { code, json } = await sextant('finality', ...flags.delta, '--export', file, '--json');
    const figures = { ...expected('delta'), coin: { symbol: 'DKD' }, rootFinal: 56, above: [{ parentFinal: 100 }] };
    expect(json).toMatchObject(figures);
    expect(code).toBe(0);
    expect((await sextant('check', file, ...deltaRoots.slice(2), '--json')).json).toMatchObject(figures);
  });

  it("write a checkpoint's amounts in the token, or without a parent in no currency", async () => {
    expect((await sextant('checkpoint', '90', ...flags.gamma)).stdout).toContain('transfer of 75.25 DKD from');
    const alone = (await sextant('checkpoint', '90', ...flags.gamma.slice(0, 4), ...now)).stdout;
    expect(alone).toContain('transfer of 75,250,000 units from');
    expect(alone).not.toMatch(/FIL|atto/);
  });

  it('tell the kind of subnet', async () => {
    const { code, stdout } = await sextant('info', ...flags.gamma);
    expect(stdout).toMatch(/^ +power +federated: .*; 5,000,000,000,000,000,000 in all$/m);
    expect(stdout).toMatch(/^ +IPC version +main since/m);
    expect(code).toBe(0);
  });
});
