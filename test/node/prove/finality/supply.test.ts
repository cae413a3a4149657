import { describe, expect, it } from 'vitest';
import { FIL, formatAmount, UNKNOWN_COIN } from '../../../../src/core/ipc/coin.ts';
import { formatSubnetId, parseSubnetId } from '../../../../src/core/ipc/subnet-id.ts';
import { unproven } from '../../../../src/core/reading.ts';
import { unavailable } from '../../../../src/core/verdict.ts';
import type { Parent } from '../../../../src/node/client/parent.ts';
import type { Relatives } from '../../../../src/node/client/relatives.ts';
import { fendermintParent } from '../../../../src/node/prove/finality/fendermint-parent.ts';
import { coinOf, readCoin, readStaking } from '../../../../src/node/prove/finality/supply.ts';
import { demoNode } from '../../../support/demo.ts';
import { alteredParent } from '../../../support/finality.ts';
import { roughInfo, roughManifest, roughNode } from '../../../support/rough.ts';

describe("a subnet's coin", async () => {
  const [root, gamma, delta] = await Promise.all([roughNode('root'), roughNode('gamma'), roughNode('delta')]);
  const [onRoot, onGamma] = [root, gamma].map(fendermintParent);
  const [GAMMA, DELTA] = (['gamma', 'delta'] as const).map((name) => parseSubnetId(roughInfo(name).subnetId));
  const relatives: Relatives = {
    chain: async () => undefined,
    parent: async (id) => (formatSubnetId(id) === '/r4200' ? onRoot : undefined),
  };
  const address = roughManifest.contracts['root Dollar'];
  const DOLLAR = { kind: 'erc20', address, chain: '/r4200', name: 'Dock Dollar', symbol: 'DKD', decimals: 6 };

  it('is the token that its actor names, by what that says of itself on proven state', async () => {
    const coin = await readCoin(onRoot, GAMMA);
    expect([coin.verdict, coin.value]).toEqual(['verified', DOLLAR]);
    expect(formatAmount(250_500_000n, coin.value)).toBe('250.5 DKD');
  });

  it('is inherited down a tree, and not known where the sources end below its origin', async () => {
    expect(await coinOf(delta, onGamma, relatives)).toEqual(DOLLAR);
    expect(await coinOf(delta, onGamma)).toEqual(UNKNOWN_COIN);
    expect(await coinOf(gamma)).toEqual(UNKNOWN_COIN);
  });

  it('is FIL on a root, and under one whose coin it takes', async () => {
    expect(await coinOf(root)).toEqual(FIL);
    expect(await coinOf(await demoNode('alpha'), fendermintParent(await demoNode('root')))).toEqual(FIL);
  });

  it('reads the 32-byte names of early tokens, and takes no unit from a hostile one', async () => {
    const tokenAt = async (name: string) => {
      const asset = (BigInt(roughManifest.contracts[`gamma ${name}`]) << 8n) + 1n;
      const other = alteredParent(onGamma, (word, slot) => (slot === 7n ? asset : word));
      return (await readCoin(other, DELTA)).value;
    };
    expect(await tokenAt('Relic')).toMatchObject({ name: 'Relic Coin', symbol: 'RLC', decimals: 18 });
    expect(formatAmount(150n, await tokenAt('Liar'))).toBe('1.5 tokens');
    expect(formatAmount(150n, await tokenAt('Purse'))).toBe('150 units');
  });

  it('counts smallest units where the calls cannot run, and is marked where they are only told', async () => {
    const failing: Parent = { ...onRoot, call: () => Promise.reject(unavailable('ipld-block-missing', 'Gone.')) };
    expect(formatAmount(250_500_000n, await coinOf(gamma, failing))).toBe('250,500,000 units');
    const told: Parent = {
      ...onRoot,
      call: async (...call) => unproven((await onRoot.call!(...call)).value, 'parent-unverifiable', 'It said so.'),
    };
    expect(formatAmount(250_500_000n, await coinOf(gamma, told))).toBe('250.5 DKD?');
  });

  it('need not be what its validators stake', async () => {
    expect((await readStaking(onRoot, GAMMA)).value).toEqual({ mode: 'federated', collateral: FIL });
    expect((await readStaking(onGamma, DELTA, relatives)).value).toEqual({ mode: 'static', collateral: DOLLAR });
  });
});
