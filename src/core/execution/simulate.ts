/** Calls on a proven state, with Filecoin's gas. No fee is taken, and anyone may be the sender. */
import { NO_BYTES } from '../bytes.ts';
import { encodeCbor } from '../cbor.ts';
import { type Address, EAM_ACTOR_ID, idAddress } from '../fvm/address.ts';
import { loadBytes, loadCbor } from '../fvm/blocks.ts';
import { decodeEvmState } from '../fvm/evm.ts';
import { ExitCode } from '../fvm/kernel/errors.ts';
import { toGas } from '../fvm/kernel/gas.ts';
import { type Machine, type Receipt, turnedAway } from '../fvm/kernel/machine.ts';
import { PRICES } from '../fvm/kernel/prices.ts';
import { finish } from '../fvm/kernel/task.ts';
import { encodeMessage, METHOD_CREATE_EXTERNAL, METHOD_INVOKE_CONTRACT, type Message } from '../ipc/chain-message.ts';
import { createdContract, returnDataOf } from '../ipc/outcome.ts';
import type { CallOutput } from '../replay/job.ts';
import { type ActorCall, callTreeOf, errorOf } from './calls.ts';
import { actorAt } from './overrides.ts';

export interface SimulatedCall extends Pick<Message, 'from' | 'value' | 'gasLimit' | 'gasFeeCap' | 'gasPremium'> {
  /** Without it, `data` is init code and the output is the code that it deploys. */
  readonly to: Address | undefined;
  readonly data: Uint8Array;
}

export interface Simulation extends CallOutput {
  /** What it would use as a transaction, its place in the block included. */
  readonly gasUsed: bigint;
  /** Where an estimate was asked for and the call succeeds: a limit with a margin, under which it was run and succeeded. */
  readonly gasLimit?: bigint | undefined;
  readonly trace: ActorCall | undefined;
}

/** Fendermint's default, both for the margin and for each step of the search. */
const widen = (gas: bigint): bigint => (gas * 5n) / 4n;

/** The f410 address of `0xff00…00`. */
const SYSTEM_AS_ACCOUNT: Address = Uint8Array.of(4, Number(EAM_ACTOR_ID), 0xff, ...new Uint8Array(19));

/** Does to the sender what a transaction does, and gives the message. */
async function messageOf(machine: Machine, call: SimulatedCall): Promise<Message> {
  const { state, codes } = machine.environment;
  const sender = await actorAt(machine, call.from);
  // Only an account may deploy. The system actor, which calls where nobody is named, becomes one under its masked id.
  const standsIn = !call.to && sender.id === 0n;
  const delegated = standsIn ? SYSTEM_AS_ACCOUNT : sender.delegated;
  const code = standsIn || sender.code.equals(codes.placeholder) ? codes.ethaccount : sender.code;
  if (code.equals(codes.ethaccount) || code.equals(codes.account))
    state.set({ ...sender, code, delegated, nonce: sender.nonce + 1n });
  return {
    ...call,
    version: 0n,
    nonce: sender.nonce,
    to: call.to ?? idAddress(EAM_ACTOR_ID),
    method: call.to ? METHOD_INVOKE_CONTRACT : METHOD_CREATE_EXTERNAL,
    params: encodeCbor(call.data),
  };
}

const inclusionOf = (message: Message): bigint => toGas(PRICES.inclusion(encodeMessage(message).length));

/** An implicit message pays no fee, and nothing for its inclusion, which is therefore counted here. */
async function applyUnpaid(machine: Machine, message: Message): Promise<Receipt> {
  const inclusion = inclusionOf(message);
  if (message.gasLimit <= inclusion) return turnedAway(ExitCode.outOfGas);
  const receipt = await machine.apply({ ...message, gasLimit: message.gasLimit - inclusion }, 'implicit');
  return { ...receipt, gasUsed: receipt.gasUsed + inclusion };
}

async function outputOf(
  { environment: { state, store } }: Machine,
  message: Message,
  receipt: Receipt,
): Promise<Uint8Array> {
  const created = createdContract(message, { code: receipt.exitCode, data: receipt.data });
  if (!created) return returnDataOf(receipt.data) ?? NO_BYTES;
  const { head } = await finish(state.required(created.actorId));
  return loadBytes(store.get, decodeEvmState(await loadCbor(store.get, head)).bytecode);
}

/** A call may need more than it uses, since each inner call gets only 63/64 of what is left. */
async function findLimit(machine: Machine, message: Message, { gasUsed }: Receipt, start: number): Promise<bigint> {
  // The margin covers the bytes of the fees. Counting them too would put the limit above a node's.
  const feeBytes = inclusionOf(message) - inclusionOf({ ...message, gasFeeCap: 0n, gasPremium: 0n });
  for (let gasLimit = widen(gasUsed - feeBytes); gasLimit < message.gasLimit; gasLimit = widen(gasLimit)) {
    machine.environment.state.journal.revert(start);
    if (!(await applyUnpaid(machine, { ...message, gasLimit })).exitCode) return gasLimit;
  }
  return message.gasLimit;
}

export async function simulate(machine: Machine, call: SimulatedCall, estimates: boolean): Promise<Simulation> {
  const message = await messageOf(machine, call);
  const start = machine.environment.state.journal.mark();
  const receipt = await applyUnpaid(machine, message);
  const { exitCode, gasUsed, trace } = receipt;
  const output = await outputOf(machine, message, receipt);
  return {
    output,
    ...errorOf(exitCode, output),
    gasUsed,
    gasLimit: estimates && !exitCode ? await findLimit(machine, message, receipt, start) : undefined,
    trace: trace && callTreeOf(trace, gasUsed),
  };
}
