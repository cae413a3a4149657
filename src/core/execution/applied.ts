/** A message that has run, in the form in which Fendermint reports one (`tmconv.rs`). */
import { ethHex } from '../bytes.ts';
import type { AbciEvent, TransactionResult } from '../cometbft/types.ts';
import { type Address, formatAddress } from '../fvm/address.ts';
import { MAX_I64 } from '../fvm/kernel/gas.ts';
import type { Machine, Receipt } from '../fvm/kernel/machine.ts';
import { finish } from '../fvm/kernel/task.ts';
import type { ActorEvent, CallTrace } from '../fvm/kernel/trace.ts';
import type { ChainMessage } from '../ipc/chain-message.ts';

export interface AppliedMessage extends TransactionResult {
  /** Those that actors emitted and no failure took back. Fendermint adds some of its own, for its index. */
  readonly events: readonly AbciEvent[];
  /** Absent if the message was turned away before it ran. */
  readonly trace?: CallTrace | undefined;
}

/** From this code up, Fendermint refused a transaction itself, before the FVM saw it. */
const FIRST_APPLICATION_ERROR = 51;

/** How many events Fendermint adds to a transaction's: the block hash, the parties, and the Ethereum hash. */
export function indexEvents(
  message: ChainMessage,
  { code, gasUsed }: Pick<TransactionResult, 'code' | 'gasUsed'>,
): number {
  if (!gasUsed && code >= FIRST_APPLICATION_ERROR) return 0;
  return message.kind === 'signed' && message.origin !== 'Fvm' ? 3 : 2;
}

export function abciEventOf({ emitter, entries }: ActorEvent, delegated: Address | undefined): AbciEvent {
  const attributes = [
    { key: 'emitter.id', value: String(emitter) },
    ...(delegated ? [{ key: 'emitter.deleg', value: formatAddress(delegated) }] : []),
    ...entries.map(({ key, value }) => ({ key, value: ethHex(value).slice(2) })),
  ];
  return { type: 'event', attributes };
}

/** To be called before the next message runs, since it looks up the emitters' addresses. */
export async function appliedOf(machine: Machine, receipt: Receipt, gasLimit: bigint): Promise<AppliedMessage> {
  const { exitCode: code, data, gasUsed, trace } = receipt;
  const events: AbciEvent[] = [];
  for (const event of receipt.events) {
    const emitter = await finish(machine.environment.state.actor(event.emitter));
    events.push(abciEventOf(event, emitter?.delegated));
  }
  return { code, data, gasWanted: gasLimit < MAX_I64 ? gasLimit : MAX_I64, gasUsed, info: '', events, trace };
}
