/** A whole block, as Fendermint runs it (`interpreter.rs`, `gas.rs` and `topdown.rs`). */
import { ethHex, type Hex } from '../bytes.ts';
import { asBigInt, asList, decodeCbor, encodeCbor } from '../cbor.ts';
import { resultsHash } from '../cometbft/hashes.ts';
import { fromEthAddress, idAddress } from '../fvm/address.ts';
import { type Machine, turnedAway } from '../fvm/kernel/machine.ts';
import { finish } from '../fvm/kernel/task.ts';
import { REWARD_ACTOR } from '../fvm/state.ts';
import { hexBytes } from '../ipc/abi.ts';
import { appHashOf, type Commitments } from '../ipc/app-hash.ts';
import { decodeChainMessage, METHOD_SEND, type SignedMessage, type TopDownExec } from '../ipc/chain-message.ts';
import { GAS_MARKET_ACTOR_ID } from '../ipc/gas-market.ts';
import { checkSender } from '../ipc/sender.ts';
import { failureOf, unverified } from '../verdict.ts';
import { type AppliedMessage, appliedOf } from './applied.ts';
import { ACTIVITY_TRACKER, makeCheckpoint } from './end-block.ts';
import { BLOCK_GAS_LIMIT } from './job.ts';
import { CHAIN_METADATA_ACTOR, methodNumber } from './machine.ts';
import type { ParentEvents } from './parent-events.ts';
import { GATEWAY, GATEWAY_ACTOR, type SystemCall, SystemCaller } from './system.ts';

export interface BlockInput {
  readonly hash: Hex;
  /** Its Ethereum address. */
  readonly proposer: Hex;
  readonly transactions: readonly Uint8Array[];
  /** Of the parent's blocks above `previous`, up to `height`. The first finality has no previous one. */
  parentEvents(previous: number | undefined, height: number): Promise<ParentEvents>;
}

export interface ExecutedTransaction extends AppliedMessage {
  /** What a `TopDownExec` brought. */
  readonly delivered?: ParentEvents;
}

export interface ExecutedBlock {
  /** The binary CID. */
  readonly stateRoot: Uint8Array;
  readonly appHash: Uint8Array;
  readonly resultsHash: Uint8Array;
  readonly commitments: Commitments | undefined;
  readonly transactions: readonly ExecutedTransaction[];
  /** What the node itself did before the transactions, and after them. */
  readonly opening: readonly SystemCall[];
  readonly closing: readonly SystemCall[];
}

const CRON = idAddress(3);
const GAS_MARKET = idAddress(GAS_MARKET_ACTOR_ID);
const EPOCH_TICK = 2n;
const CURRENT_READING = methodNumber('CurrentReading');
const PUSH_BLOCK_HASH = methodNumber('PushBlockHash');
const RECORD_BLOCK_COMMITTED = methodNumber('RecordBlockCommitted');
const UPDATE_UTILIZATION = methodNumber('UpdateUtilization');

/** Fendermint's own exit codes. */
const INVALID_ENCODING = 51;
const INVALID_SIGNATURE = 52;

async function openBlock(system: SystemCaller, hash: Hex): Promise<void> {
  const { network } = system.machine.environment;
  const what = 'The reading of the gas market';
  const reading = await system.send('CurrentReading', { to: GAS_MARKET, method: CURRENT_READING });
  network.baseFee = asBigInt(asList(decodeCbor(reading.data, what), what)[1], what);
  const timed = { nonce: network.epoch, gasLimit: 10_000n * BLOCK_GAS_LIMIT };
  await system.send('EpochTick', { ...timed, to: CRON, method: EPOCH_TICK });
  const params = encodeCbor([network.epoch, [...hexBytes(hash)]]);
  await system.send('PushBlockHash', {
    ...timed,
    to: idAddress(CHAIN_METADATA_ACTOR),
    method: PUSH_BLOCK_HASH,
    params,
  });
}

async function applyTopDown(machine: Machine, exec: TopDownExec, input: BlockInput): Promise<ExecutedTransaction> {
  if (exec.certificate || exec.blockHash.length !== 32) {
    throw unverified('execution-unsupported', 'The block holds a kind of parent finality that Sextant cannot run.');
  }
  const system = new SystemCaller(machine);
  const finality = { height: BigInt(exec.height), blockHash: ethHex(exec.blockHash) };
  const [hadOne, previous] = await system.gateway(GATEWAY.commitParentFinality, finality);
  const delivered = await input.parentEvents(hadOne ? Number(previous.height) : undefined, exec.height);
  if (delivered.changes.length) await system.gateway(GATEWAY.storeValidatorChanges, delivered.changes);
  const minted = delivered.messages.reduce((sum, { value }) => sum + value, 0n);
  await finish(machine.environment.state.credit(GATEWAY_ACTOR, minted));
  await system.gateway(GATEWAY.applyCrossMessages, delivered.messages);
  // Only the last call makes the transaction's result.
  const { name: _, ...result } = system.calls.at(-1) as SystemCall;
  return { ...result, delivered };
}

function isSigned(signed: SignedMessage, chainId: bigint): boolean {
  try {
    return Boolean(checkSender(signed, chainId));
  } catch (error) {
    // A signature that we cannot check may be good.
    if (failureOf(error).verdict !== 'refuted') throw error;
    return false;
  }
}

/** `machine` must be open on the state before the block, with the block's height and time. */
export async function executeBlock(machine: Machine, input: BlockInput): Promise<ExecutedBlock> {
  const { network, state } = machine.environment;
  const [opening, closing] = [new SystemCaller(machine), new SystemCaller(machine)];
  await openBlock(opening, input.hash);

  const transactions: ExecutedTransaction[] = [];
  let [gasUsed, tips] = [0n, 0n];
  for (const decoded of input.transactions.map(decodeChainMessage)) {
    if (decoded.kind === 'top-down') transactions.push(await applyTopDown(machine, decoded, input));
    else if (decoded.kind === 'signed' && isSigned(decoded, network.chainId)) {
      const receipt = await machine.apply(decoded.message, 'explicit');
      gasUsed += receipt.gasUsed;
      tips += receipt.tip;
      transactions.push(await appliedOf(machine, receipt, decoded.message.gasLimit));
    } else {
      const code = decoded.kind === 'signed' ? INVALID_SIGNATURE : INVALID_ENCODING;
      transactions.push(await appliedOf(machine, turnedAway(code), 0n));
    }
  }

  const proposer = fromEthAddress(hexBytes(input.proposer));
  const record = { to: ACTIVITY_TRACKER, method: RECORD_BLOCK_COMMITTED, params: encodeCbor(proposer) };
  await closing.send('RecordBlockCommitted', record);
  const commitments = await makeCheckpoint(closing, network.epoch);
  if (tips)
    await closing.send('Send', { from: idAddress(REWARD_ACTOR), to: proposer, method: METHOD_SEND, value: tips });
  await closing.send('UpdateUtilization', {
    to: GAS_MARKET,
    method: UPDATE_UTILIZATION,
    params: encodeCbor([gasUsed]),
  });

  const stateRoot = (await state.flush()).bytes;
  return {
    stateRoot,
    appHash: appHashOf(stateRoot, commitments),
    resultsHash: resultsHash(transactions),
    commitments,
    transactions,
    opening: opening.calls,
    closing: closing.calls,
  };
}
