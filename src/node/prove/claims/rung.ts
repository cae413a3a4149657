import { parseSubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, hasValue, type Reading } from '../../../core/reading.ts';
import { InputError, type Verdict } from '../../../core/verdict.ts';
import { parseHeight } from '../../client/trust.ts';
import { type Rung, readLadder } from '../finality/ladder.ts';
import { requireSubnetId } from '../finality/subnet.ts';
import type { Claim } from './claim.ts';

const RUNGS = ['committed', 'checkpointed', 'submitted', 'parent-final'] as const;

export type BlockRung = (typeof RUNGS)[number];

export type RungResult = {
  height: number;
  /** The checkpoint that covers the block. */
  checkpoint?: number;
  /** From `committed` up to the one that was asked for. */
  rungs: { rung: string; chain: string; state: Rung['state']; height?: number; verdict?: Verdict; text: string }[];
};

/** How far a block has come towards one rung. The verdict covers the rungs that it has reached. */
export const rungClaim: Pick<Claim<RungResult>, 'kind' | 'prove' | 'tips'> = {
  kind: 'rung',
  tips: ({ rung }) => (rung === 'committed' ? [] : rung === 'checkpointed' ? ['subnet'] : ['subnet', 'parent']),
  async prove(context, args) {
    const height = parseHeight(args.height ?? '');
    const wanted = RUNGS.indexOf(args.rung as BlockRung);
    if (wanted < 0) throw new InputError(`A rung is one of ${RUNGS.join(', ')}.`);
    const subnetId = context.subnetId === undefined ? undefined : parseSubnetId(context.subnetId);
    const chain = await context.chain();
    const parent = wanted > RUNGS.indexOf('checkpointed') ? await context.parentIfAny() : undefined;
    const ladder = await readLadder(chain, parent, height, { subnetId });
    const rungs = ladder.rungs.slice(0, ladder.rungs.findIndex(({ name }) => name === args.rung) + 1);
    if (!rungs.length) throw new InputError('A root chain has no rung above committed.');
    if (rungs[0]?.chain) requireSubnetId(parseSubnetId(rungs[0].chain), subnetId);
    const value = {
      height,
      checkpoint: ladder.checkpoint,
      rungs: rungs.map((rung) => ({
        rung: rung.name,
        chain: rung.chain,
        state: rung.state,
        height: rung.state === 'reached' ? rung.height : undefined,
        verdict: rung.state === 'waiting' ? undefined : rung.evidence.verdict,
        text: rung.text,
      })),
    };
    const found = rungs.flatMap((rung) => (rung.state === 'waiting' ? [] : rung.evidence));
    const failure = found.find((one) => !hasValue(one));
    return failure && 'reason' in failure ? { ...failure, value } : derive(value, found as Reading<unknown>[]);
  },
};
