/** A generated subnet of an older IPC release, and a parent whose contracts are laid out as that release's. */
import { encode } from 'cborg';
import { bigIntToBytes, bytesToBigInt, ethHex } from '../../src/core/bytes.ts';
import { fromEthAddress, toEthAddress } from '../../src/core/fvm/address.ts';
import { dataSlot, mappingSlot } from '../../src/core/fvm/solidity.ts';
import { encodeChainMessage } from '../../src/core/ipc/chain-message.ts';
import { chainIdOfName, formatSubnetId, type SubnetId, subnetIdHash } from '../../src/core/ipc/subnet-id.ts';
import { cidOf } from '../../src/core/ipld.ts';
import { proven } from '../../src/core/verdict.ts';
import type { Parent } from '../../src/node/client/parent.ts';
import { type ChainSpec, generateChain, START_TIME } from './generator.ts';

const [ACTOR, GATEWAY, ROOT, PERIOD] = [0xac70n << 144n, 0x6a7en << 144n, 314159n, 10];
const addressOf = (value: bigint) => fromEthAddress(bigIntToBytes(value, 20));

export const LEGACY_ID: SubnetId = { root: ROOT, route: [addressOf(ACTOR)] };

/** The fields that move, by their names in `contracts/.storage-layouts` of each release. */
export const RELEASES = {
  'axon-r01': {
    supplySource: 7,
    parentId: 8,
    validatorSet: 10,
    committedCheckpoints: 26,
    networkName: 18,
    subnets: 31,
  },
  'axon-r09': {
    supplySource: 7,
    parentId: 9,
    validatorSet: 11,
    committedCheckpoints: 27,
    networkName: 18,
    subnets: 31,
  },
  a72d2fc7f: {
    supplySource: 8,
    parentId: 10,
    validatorSet: 12,
    committedCheckpoints: 28,
    networkName: 18,
    subnets: 31,
  },
  bbb25964f: {
    supplySource: 8,
    parentId: 10,
    validatorSet: 12,
    committedCheckpoints: 28,
    networkName: 17,
    subnets: 30,
  },
};

const parentHash = (height: number) => cidOf(encode(['parent', height])).multihash.digest;

/** Its tip is 65, and block 62 takes parent block 190 as final. */
export const legacyChain = (spec: Partial<ChainSpec> = {}) =>
  generateChain({
    height: 65,
    validators: 1,
    chainId: `${chainIdOfName(formatSubnetId(LEGACY_ID))}`,
    override: (height) => ({ appHash: cidOf(encode(['state parameters', height])).bytes }),
    transactions: (height) =>
      height === 62 ? [encodeChainMessage({ kind: 'top-down', height: 190, blockHash: parentHash(190) })] : [],
    ...spec,
  });

/** Its tip is 200. It takes the checkpoint of block H in its own block 100 + H. */
export function legacyParent(
  chain: ReturnType<typeof legacyChain>,
  release: keyof typeof RELEASES,
  { checkpoints = [10, 20, 30, 40, 50], final = 200, supplySource = 0n } = {},
): Parent {
  const at = Object.fromEntries(Object.entries(RELEASES[release]).map(([name, slot]) => [name, BigInt(slot)]));
  const told = <T>(value: T) => proven(value, { check: 'generated', message: 'The parent is generated.' });
  const child = mappingSlot(at.subnets, bytesToBigInt(subnetIdHash(LEGACY_ID)));
  const gateway = new Map([
    [1n, 600n],
    [at.networkName, ROOT],
    [child, 10n ** 19n],
    [child + 1n, 90n],
    [child + 2n, 25n * 10n ** 17n],
    [child + 4n, ROOT],
    [child + 5n, 1n],
    [dataSlot(child + 5n), ACTOR],
  ]);
  const stateAfter = async (height: number) => {
    const held = checkpoints.filter((checkpoint) => 100 + checkpoint <= height);
    const actor = new Map([
      [1n, BigInt(held.at(-1) ?? 0)],
      [2n, 10n ** 18n],
      [3n, BigInt(PERIOD)],
      [4n, bytesToBigInt(subnetIdHash(LEGACY_ID))],
      [5n, (0x0100034300000000_0000000an << 160n) + GATEWAY],
      [at.supplySource, supplySource],
      [at.parentId, ROOT],
      [at.validatorSet, 100n << 8n],
      [at.validatorSet + 1n, 10n ** 19n],
      ...held.map((one) => [mappingSlot(at.committedCheckpoints, one) + 3n, bytesToBigInt(chain.hash(one))] as const),
    ]);
    const storage = async (contract: Uint8Array, slots: readonly bigint[]) => {
      const words = { [`${ACTOR}`]: actor, [`${GATEWAY}`]: gateway }[`${BigInt(ethHex(toEthAddress(contract)!))}`];
      return slots.map((slot) => words?.get(slot) ?? 0n);
    };
    return told({ height, storage });
  };
  const block = async (height: number) =>
    told({ height, hash: parentHash(height), time: START_TIME + 1000 * (height - 135) });
  return {
    kind: 'cometbft',
    head: () => block(200),
    block,
    finalHeight: async () => told(final),
    newestState: () => stateAfter(199),
    stateAfter,
    calls: async () => told([]),
    logs: async () => [],
    findTransaction: () => Promise.reject(new Error('The parent has no transactions.')),
  };
}
