import { derive, unproven } from '../../../core/reading.ts';
import { InputError } from '../../../core/verdict.ts';
import { parseHeight } from '../../client/trust.ts';
import { readSigning, readSignings } from '../finality/signing.ts';
import {
  describeChange,
  recordsOf,
  setChangesOf,
  type Tally,
  tallyOf,
  uptimeOf,
} from '../finality/validator-record.ts';
import { type Claim, subnetTipUnlessHeight } from './claim.ts';

const DEFAULT_BLOCKS = 100;
const MAX_BLOCKS = 2000;

type Named = { address: string; ethAddress?: string };

export type ValidatorsResult = {
  from: number;
  height: number;
  totalPower: string;
  validators: (Named & Tally & { power: string })[];
  changes: (Named & { height: number; before: string; after: string })[];
};

const nameOf = ({ address, ethAddress }: Named): string => ethAddress ?? address;

/** The validators of a block, their votes on the blocks up to it, and every change of the set among those. */
export const validatorsClaim: Claim<ValidatorsResult> = {
  kind: 'validators',
  tips: subnetTipUnlessHeight,
  async prove(context, args) {
    const count = args.last === undefined ? DEFAULT_BLOCKS : parseHeight(args.last, 'The number of blocks');
    if (count > MAX_BLOCKS)
      throw new InputError(`At most ${MAX_BLOCKS} blocks are read at once. Use --height for earlier ones.`);
    const asked = args.height === undefined ? undefined : parseHeight(args.height);
    const chain = await context.chain();
    const height = asked ?? Math.max(1, (await chain.tip()).value.header.height - 1);
    const heights = Array.from({ length: Math.min(count, height) }, (_, back) => height - back);
    const read = await readSignings(chain, heights);
    // A gap could hide a miss or a change, so its cause is the answer.
    const blocks = [];
    for (const at of heights.toReversed())
      blocks.push(read.value.find((block) => block.height === at) ?? (await readSigning(chain, at)).value);
    const result = {
      from: height - heights.length + 1,
      height,
      totalPower: `${blocks.at(-1)?.totalPower}`,
      validators: recordsOf(blocks).map((record) => ({
        address: record.seat.address,
        ethAddress: record.seat.ethAddress,
        power: `${record.seats.at(-1)?.power ?? 0}`,
        ...tallyOf(record),
      })),
      changes: setChangesOf(blocks).map((change) => ({
        ...change,
        before: `${change.before}`,
        after: `${change.after}`,
      })),
    };
    const other = blocks.find(({ kept }) => !kept);
    if (!other) return derive(result, [read]);
    return unproven(
      result,
      'commit-not-canonical',
      `No source gave the votes on block ${other.height} that the chain kept.`,
    );
  },
  describe: ({ from, height, totalPower, validators, changes }) => [
    `the validators of block ${height}, with a power of ${totalPower}, and their votes from block ${from}`,
    ...validators.map(
      (one) =>
        `${nameOf(one)}  power ${one.power}  uptime ${uptimeOf(one)}  missed ${one.absent}  proposed ${one.proposed}`,
    ),
    ...changes.map(
      (one) => `block ${one.height}: ${nameOf(one)} ${describeChange(BigInt(one.before), BigInt(one.after))}`,
    ),
    ...(changes.length ? [] : ['the set is the same in all these blocks']),
  ],
};
