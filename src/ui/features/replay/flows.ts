/** What a trace says about failure and about value. */
import type { Hex } from '../../../core/bytes.ts';
import { transfersIn } from '../../../core/money/transfers.ts';
import type { CallFrame, CallLog } from '../../../core/replay/tracers/call.ts';

/** The calls from the first to the one where the transaction's failure began. Empty if it succeeded. */
export function revertPath(frame: CallFrame): CallFrame[] {
  if (!frame.error) return [];
  const last = frame.calls?.at(-1);
  // A caller that passes a failure on gives the same data, or none.
  const passedOn = last?.error && (!frame.output || frame.output === last.output);
  return passedOn ? [frame, ...revertPath(last)] : [frame];
}

/** A frame's calls and logs in the order in which they happened. */
export function stepsOf({ calls = [], logs = [] }: CallFrame): (CallFrame | CallLog)[] {
  const placed = [
    ...logs.map((log) => ({ step: log, at: Number(log.position) })),
    ...calls.map((call, position) => ({ step: call, at: position + 0.5 })),
  ];
  return placed.sort((a, b) => a.at - b.at).map(({ step }) => step);
}

export interface Flow {
  readonly from: Hex;
  readonly to: Hex;
  /** In atto, in a token's smallest unit, or the id of an NFT. */
  readonly amount: bigint;
  readonly kind: 'coin' | 'token' | 'nft';
  /** The contract that logged a token's transfer. */
  readonly token?: Hex;
}

const tokenFlow = (log: CallLog): Flow[] =>
  transfersIn(log).map(({ from, to, token, standard, id = 0n, amount }) =>
    standard === 'ERC-721' ? { from, to, token, kind: 'nft', amount: id } : { from, to, token, kind: 'token', amount },
  );

/** The transfers that took effect, in order. */
export function flowsOf(frame: CallFrame): Flow[] {
  const { type, from, to, error } = frame;
  if (error) return [];
  const amount = type === 'DELEGATECALL' ? 0n : BigInt(frame.value ?? 0);
  const own: Flow[] = amount && to ? [{ from, to, amount, kind: 'coin' }] : [];
  return [...own, ...stepsOf(frame).flatMap((step) => ('topics' in step ? tokenFlow(step) : flowsOf(step)))];
}
