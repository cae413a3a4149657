/** Who signed, who did not, and who proposed. */

import { equalBytes, type Hex, upperHex } from '../../../core/bytes.ts';
import { ABSENT, FOR_BLOCK, type Validator } from '../../../core/cometbft/types.ts';
import { ethAddressOfValidator } from '../../../core/ipc/validator-keys.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { failureOf, type Proven, proven, unavailable } from '../../../core/verdict.ts';
import type { Chain, VerifiedLightBlock } from '../../client/chain.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { limiter } from '../../platform/timing.ts';
import { nextHeader, readCanonicalCommit } from '../reads/block.ts';

export interface Seat {
  /** CometBFT's address. */
  readonly address: string;
  /** The address that IPC's contracts know it by. */
  readonly ethAddress: Hex | undefined;
  readonly power: bigint;
  /** `unseen` where the commit is not the one that the chain kept, which may hold the vote. */
  readonly vote: 'signed' | 'nil' | 'absent' | 'unseen';
  readonly proposed: boolean;
}

export interface Signing {
  readonly height: number;
  readonly time: number;
  readonly round: number;
  /** Whether these are the votes that the chain kept. If not, more power may have signed. */
  readonly kept: boolean;
  readonly seats: readonly Seat[];
  readonly signedPower: bigint;
  readonly totalPower: bigint;
}

const addresses = perChain<{ readonly eth: Hex | undefined }>({
  name: 'validator addresses',
  maxBytes: 2 ** 18,
  sizeOf: () => 300,
});

/** Expanding a key takes a square root, which is too slow to repeat for every block. */
export const ethAddressOf = async (chain: Chain, { address, key }: Validator): Promise<Hex | undefined> =>
  (await addresses(chain, upperHex(address), async () => ({ eth: ethAddressOfValidator(key) }))).eth;

/** The account of a validator that CometBFT's address names, in block `height` or else in the newest. */
export async function accountOfValidator(chain: Chain, address: Uint8Array, height?: number): Promise<Hex | undefined> {
  // Most are still in the newest set, which spares a list one request a row.
  for (const at of [(await chain.tip()).value.header.height, ...(height ? [height] : [])]) {
    const found = (await chain.lightBlock(at)).value.validators.find((one) => equalBytes(one.address, address));
    if (found) return ethAddressOf(chain, found);
  }
  return undefined;
}

const remember = perChain<Proven<Signing>>({
  name: 'signing records',
  maxBytes: 2 * 2 ** 20,
  sizeOf: ({ value, why }) => 300 + 200 * (value.seats.length + why.length),
});

async function signingOf(chain: Chain, block: Proven<VerifiedLightBlock>, kept: boolean): Promise<Proven<Signing>> {
  const { header, commit, validators, signedPower, totalPower } = block.value;
  const missing = kept ? 'absent' : 'unseen';
  const seats = await Promise.all(
    validators.map(async (validator, position): Promise<Seat> => {
      const flag = commit.votes[position]?.flag;
      return {
        address: upperHex(validator.address),
        ethAddress: await ethAddressOf(chain, validator),
        power: validator.power,
        vote: flag === FOR_BLOCK ? 'signed' : flag === ABSENT ? missing : 'nil',
        proposed: equalBytes(validator.address, header.proposerAddress),
      };
    }),
  );
  const time = Number(header.time / 1_000_000n);
  return proven({ height: header.height, time, round: commit.round, kept, seats, signedPower, totalPower }, block.why);
}

/** The votes that the chain kept for block `height`, which the next header proves, or else those of another commit. */
export async function readSigning(chain: Chain, height: number): Promise<Proven<Signing>> {
  // A fork may have put the block in doubt since it was cached.
  await nextHeader(chain, height);
  try {
    return await remember(chain, height, async () => signingOf(chain, await readCanonicalCommit(chain, height), true));
  } catch (error) {
    if (failureOf(error).reason !== 'commit-not-canonical') throw error;
    return signingOf(chain, await chain.lightBlock(height), false);
  }
}

/** The blocks at `heights`, oldest first. Those whose votes no source has are left out. */
export async function readSignings(chain: Chain, heights: readonly number[]): Promise<Proven<Signing[]>> {
  const few = limiter(8);
  const found = (
    await Promise.all(heights.map((height) => few(() => ifAvailable(readSigning(chain, height)))))
  ).flatMap((block) => block ?? []);
  const newest = found[0] ?? (heights[0] ? await readSigning(chain, heights[0]) : undefined);
  if (!newest)
    throw unavailable('height-not-reached', 'The votes on a block are proven by the next one, and there is none yet.');
  return proven(found.map(({ value }) => value).reverse(), newest.why, {
    check: 'each-commit',
    message: `The same was checked for each of the ${found.length} blocks shown.`,
  });
}
