/**
 * Why top-down finality stands still. The validators' own logs, settings and parent RPC cannot be seen
 * from outside, so every cause that fits is given, and those with evidence come first.
 */
import { type Cause, count, type Diagnosis, roughly } from './diagnosis.ts';

/** Public Filecoin nodes keep the state of this many epochs, and Lotus's gateway looks back a day. */
const EPOCHS_KEPT = 2000;

export interface Standstill {
  /** Unknown where the subnet's state cannot be read. */
  readonly finality?: number;
  readonly parentHeight: number;
  readonly parentMs: number;
  /** Unknown where the parent's state could not be read. */
  readonly messages?: number;
  /** How validators agree on a parent block, if that is known. */
  readonly mode?: 'votes' | 'f3';
  /** Whether the parent may be Filecoin. */
  readonly filecoin: boolean;
  /** A chain that makes no blocks for lack of transactions. */
  readonly idle?: 'subnet' | 'parent';
  readonly f3?: 'stalled' | 'advancing';
  /** A parent block just above `finality` that holds a native message. */
  readonly nativeAt?: number;
  /** The null rounds among the fewest heights that allow a proposal. Absent if the parent does not show them. */
  readonly gap?: { readonly heights: number; readonly nullRounds: number };
}

function votingCauses({ finality, gap }: Standstill): Cause[] {
  const votes: Cause = {
    code: 'votes-missing',
    seen: false,
    text: "The validators' votes on parent blocks do not reach a quorum.",
    advice: 'Check that their IPLD resolvers are connected to each other, and that more than 2/3 of the power votes.',
  };
  if (gap && !gap.nullRounds) return [votes];
  const nulls: Cause = {
    code: 'null-rounds',
    seen: gap !== undefined && 2 * gap.nullRounds > gap.heights,
    text: gap
      ? `Of the ${gap.heights} parent heights after ${finality}, ${gap.nullRounds} had no block, so a proposal must reach at least that far.`
      : "The validators' parent RPC reports null rounds across the whole range that a proposal may cover.",
    advice:
      'If they fill the range, waiting does not help: raise `max_proposal_range` and `max_cache_blocks`, and restart.',
  };
  return [nulls, votes];
}

function f3Causes({ f3 }: Standstill): Cause[] {
  const stalled: Cause = {
    code: 'f3-stalled',
    seen: f3 === 'stalled',
    text: `F3 ${f3 ? 'has' : 'may have'} stalled, and a subnet in F3 mode takes only parent blocks that a certificate covers.`,
    advice: 'Nothing comes down until F3 resumes.',
  };
  const proofs: Cause = {
    code: 'proof-service',
    seen: false,
    text: "In F3 mode, the validators' proof service cannot get certificates or make proofs.",
    advice: 'Check its log on each validator, and that its parent RPC serves F3.',
  };
  return f3 === 'advancing' ? [proofs] : [stalled, proofs];
}

export function causesOf(facts: Standstill): Cause[] {
  const { finality, parentHeight, parentMs, mode, filecoin, idle, nativeAt } = facts;
  const causes: Cause[] = [];
  if (idle) {
    causes.push({
      code: `${idle}-idle`,
      seen: true,
      text: `The ${idle} makes no empty blocks, and a message comes down only as both chains grow.`,
      advice: `Send transactions on the ${idle}, or turn on \`create_empty_blocks\` in its CometBFT.`,
    });
  }
  if (nativeAt !== undefined) {
    causes.push({
      code: 'native-message',
      seen: true,
      text: `Parent block ${nativeAt} holds a native message, which Fendermint's Ethereum API cannot serve.`,
      advice: 'Give the validators a parent RPC that can serve that block.',
    });
  }
  if (filecoin && finality && parentHeight - finality > EPOCHS_KEPT) {
    causes.push({
      code: 'parent-history-gone',
      seen: true,
      text: `The next parent block that the validators need is about ${roughly((parentHeight - finality) * parentMs)} old, which is more than public Filecoin RPCs keep.`,
      advice: 'Whatever stopped it first, point them at an archive node until they have caught up.',
    });
  }
  causes.push({
    code: 'parent-rpc',
    seen: false,
    text: "The validators' parent RPC is down, behind, or refuses their requests.",
    advice: `Look for errors about the parent in their logs${finality ? `, and ask that RPC for block ${finality + 1}` : ''}.`,
  });
  const mayUseF3 = mode === 'f3' || (!mode && filecoin);
  const unlessF3 = (cause: Cause): Cause => (mayUseF3 ? { ...cause, text: `Unless in F3 mode: ${cause.text}` } : cause);
  if (mode !== 'f3') causes.push(...votingCauses(facts).map(unlessF3));
  if (mayUseF3) causes.push(...f3Causes(facts));
  return causes.sort((a, b) => Number(b.seen) - Number(a.seen));
}

export function diagnoseStandstill(facts: Standstill): Diagnosis {
  const { finality, parentHeight, parentMs, messages } = facts;
  const waiting = messages ? `${count(messages, 'message')} and any` : 'Funds and';
  const seen =
    finality === undefined
      ? `No recent block of the subnet takes a parent block as final, while the parent went on to ${parentHeight}.`
      : `The subnet has stayed at parent block ${finality} while the parent went on to ${parentHeight}, about ${roughly((parentHeight - finality) * parentMs)} later.`;
  const causes = causesOf(facts);
  return {
    code: 'top-down-stuck',
    severity: 'alarm',
    title: 'Top-down finality is not moving',
    detail: `${seen} ${waiting} validator changes from the parent are held up.`,
    advice: `${causes.length} causes fit what can be seen from outside. The validators' logs tell which it is.`,
    causes,
  };
}
