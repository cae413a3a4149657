/** Applies one signed message, and compares what the EVM made of it with its proven result. */

import { generateAddress } from '@ethereumjs/util';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { bigIntToBytes, equalBytes, ethHex, type Hex, NO_BYTES, parseHex } from '../bytes.ts';
import {
  type Address,
  addressId,
  delegatedEthAddress,
  displayAddress,
  EAM_ACTOR_ID,
  toEthAddress,
} from '../fvm/address.ts';
import { readAccountKey } from '../fvm/state.ts';
import { METHOD_CREATE_EXTERNAL, METHOD_INVOKE_CONTRACT, METHOD_SEND, type Message } from '../ipc/chain-message.ts';
import { calldataOf } from '../ipc/eth-transaction.ts';
import { effectivePremium } from '../ipc/gas-market.ts';
import { createdContract, describeExitCode, returnDataOf } from '../ipc/outcome.ts';
import { type Failure, unverified } from '../verdict.ts';
import type { Frame } from './execution.ts';
import { exitCodeOf } from './halts.ts';
import type { Applied } from './job.ts';
import type { Ledger } from './ledger.ts';

export interface Invocation {
  /** Canonical addresses. */
  readonly from: Hex;
  readonly to: Hex;
  /** `deploy` runs `data` as init code at `to`. `send` moves the value and runs nothing. */
  readonly kind: 'invoke' | 'deploy' | 'send';
  readonly data: Uint8Array;
  readonly value: bigint;
  readonly gasLimit: bigint;
  readonly gasPrice: bigint;
  /** `to` is the id that a native recipient gets, if this message is its first. */
  readonly opensAccount?: boolean;
}

/** The proven states on either side of a block. */
export interface Sides {
  readonly before: Ledger;
  readonly after: Ledger;
}

/** The canonical address of a message's sender or recipient, who may be new in this block. */
export async function partyOf({ before, after }: Sides, address: Address): Promise<Hex> {
  const eth = toEthAddress(address);
  const known =
    (await before.canonical(address)) ?? (delegatedEthAddress(address) ? undefined : await after.canonical(address));
  if (known ?? eth) return known ?? ethHex(eth as Uint8Array);
  throw unverified('no-ethereum-address', `${displayAddress(address)} has no address in the EVM.`);
}

/** A native account deploys from the hash of its key's address, so that the result does not depend on its id. */
async function deployedAddress(sides: Sides, message: Message, from: Hex): Promise<Hex> {
  const actor = delegatedEthAddress(message.from) ? undefined : await sides.after.actor(message.from);
  const key = actor && (await readAccountKey(sides.after.tree, actor));
  return ethHex(generateAddress(key ? keccak_256(key).slice(12) : parseHex(from), bigIntToBytes(message.nonce)));
}

export async function invocationOf(sides: Sides, message: Message, baseFee: bigint): Promise<Invocation> {
  const { method, value, gasLimit } = message;
  const from = await partyOf(sides, message.from);
  const gasPrice = baseFee + effectivePremium(message, baseFee);
  const common = { from, value, gasLimit, gasPrice, opensAccount: !toEthAddress(message.to) };
  if (method === METHOD_SEND) return { ...common, kind: 'send', to: await partyOf(sides, message.to), data: NO_BYTES };
  const data = message.params.length ? calldataOf(message) : NO_BYTES;
  if (data && method === METHOD_INVOKE_CONTRACT) {
    return { ...common, kind: 'invoke', to: await partyOf(sides, message.to), data };
  }
  if (data && method === METHOD_CREATE_EXTERNAL && addressId(message.to) === EAM_ACTOR_ID) {
    return { ...common, kind: 'deploy', to: await deployedAddress(sides, message, from), data };
  }
  throw unverified(
    'built-in-actor',
    `It is a native message for method ${method} of ${displayAddress(message.to)}, which only the FVM can run.`,
  );
}

export const mismatch = (what: string): Failure =>
  unverified('replay-mismatch', `The replay does not reproduce the chain: ${what}.`).failure;

export function compareResult(root: Frame, message: Message, result: Applied): Failure | undefined {
  if (exitCodeOf(root.error) !== result.code) {
    return mismatch(
      `it ends in "${root.error ?? 'success'}", and the proven result is "${describeExitCode(result.code)}"`,
    );
  }
  if (root.type === 'CREATE' && !root.error) {
    const address = createdContract(message, result)?.address;
    return address && ethHex(address) === root.to ? undefined : mismatch('it deploys to another address');
  }
  const returned = returnDataOf(result.data);
  return returned && equalBytes(returned, root.output) ? undefined : mismatch('it returns other data');
}
