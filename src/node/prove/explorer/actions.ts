import type { AbiRegistry } from '../../../core/abi/registry.ts';
import { ethHex } from '../../../core/bytes.ts';
import { addressId, EAM_ACTOR_ID, toEthAddress } from '../../../core/fvm/address.ts';
import { METHOD_INVOKE_CONTRACT, METHOD_SEND, type Message } from '../../../core/ipc/chain-message.ts';
import { calldataOf } from '../../../core/ipc/eth-transaction.ts';
import type { Transaction } from './transactions.ts';

export const isDeployment = (message: Message): boolean => addressId(message.to) === EAM_ACTOR_ID;

export const messageIn = ({ decoded }: Transaction): Message | undefined =>
  decoded.kind === 'signed' ? decoded.message : undefined;

/** A few words on what a transaction is for. */
export function actionOf({ decoded }: Transaction, abis: AbiRegistry): string {
  if (decoded.kind === 'unknown') return 'Unknown variant';
  if (decoded.kind === 'top-down') return `Parent block ${decoded.height.toLocaleString('en-US')} is final`;
  const { message } = decoded;
  if (message.method === METHOD_SEND) return 'Transfer';
  if (isDeployment(message)) return 'Deploy a contract';
  const data = message.method === METHOD_INVOKE_CONTRACT ? calldataOf(message) : undefined;
  if (!data) return `Method ${message.method}`;
  if (!data.length) return 'Transfer';
  const call = abis.decodeCall(data, toEthAddress(message.to));
  return call ? `${call.name}()` : `Call ${ethHex(data.subarray(0, 4))}`;
}
