/** What moved, as logs and traces tell it. */
import { ethHex, type Hex } from '../bytes.ts';
import { displayAddress, fromEthAddress } from '../fvm/address.ts';
import { abiCodec, hexBytes } from '../ipc/abi.ts';
import { addressOfWord, type EmittedLog } from '../replay/execution.ts';
import type { CallFrame } from '../replay/tracers/call.ts';

export type Standard = 'ERC-20' | 'ERC-721' | 'ERC-1155';

/** The other side of a mint or a burn. */
export const NOBODY: Hex = `0x${'0'.repeat(40)}`;

/** Of the chain's own coin. The parties are spelled as `displayAddress` does. */
export interface Payment {
  readonly from: string;
  readonly to: string;
  readonly amount: bigint;
}

export interface TokenTransfer extends Payment {
  readonly from: Hex;
  readonly to: Hex;
  /** The contract that logged it. */
  readonly token: Hex;
  readonly standard: Standard;
  readonly id?: bigint;
}

const topicOf = (name: string, types: string): Hex => ethHex(abiCodec(types).signatureHash(name));
const TRANSFER = topicOf('Transfer', 'address, address, uint256');
const SINGLE = topicOf('TransferSingle', 'address, address, address, uint256, uint256');
const BATCH = topicOf('TransferBatch', 'address, address, address, uint256[], uint256[]');
const PAIR = abiCodec<[bigint, bigint]>('uint256, uint256');
const LISTS = abiCodec<[readonly bigint[], readonly bigint[]]>('uint256[], uint256[]');

const between = (from: Hex, to: Hex): { from: Hex; to: Hex } => ({
  from: addressOfWord(BigInt(from)),
  to: addressOfWord(BigInt(to)),
});

/** The transfers that one log claims. Any contract can log one, so it proves only that the contract said so. */
export function transfersIn({ address: token, topics: [event, a, b, c], data }: EmittedLog): TokenTransfer[] {
  if (!a || !b) return [];
  if (event === TRANSFER) {
    if (data.length !== (c ? 2 : 66)) return [];
    const moved = { ...between(a, b), token };
    return [
      c
        ? { ...moved, standard: 'ERC-721', id: BigInt(c), amount: 1n }
        : { ...moved, standard: 'ERC-20', amount: BigInt(data) },
    ];
  }
  if (!c || (event !== SINGLE && event !== BATCH)) return [];
  const bytes = hexBytes(data);
  const [ids = [], amounts = []] =
    (event === BATCH ? LISTS.decode(bytes) : PAIR.decode(bytes)?.map((one) => [one])) ?? [];
  if (ids.length !== amounts.length) return [];
  return ids.map((id, i) => ({ ...between(b, c), token, standard: 'ERC-1155', id, amount: amounts[i] as bigint }));
}

const selectorOf = (name: string, types: string): string => topicOf(name, types).slice(0, 10);
const PAY = selectorOf('transfer', 'address, uint256');
const MOVES = [
  selectorOf('transferFrom', 'address, address, uint256'),
  selectorOf('safeTransferFrom', 'address, address, uint256'),
  selectorOf('safeTransferFrom', 'address, address, uint256, bytes'),
];

/** What a call of ERC-20 or ERC-721 asks to move. `value` is an amount or an id, as the token has it. */
export function transferAsked(caller: Hex, input: Uint8Array): { from: Hex; to: Hex; value: bigint } | undefined {
  const selector = ethHex(input.subarray(0, 4));
  const word = (at: number): Hex => ethHex(input.subarray(4 + 32 * at, 36 + 32 * at));
  if (selector === PAY && input.length >= 68) return { ...between(caller, word(0)), value: BigInt(word(1)) };
  if (MOVES.includes(selector) && input.length >= 100) return { ...between(word(0), word(1)), value: BigInt(word(2)) };
  return undefined;
}

const spelled = (eth: Hex): string => displayAddress(fromEthAddress(hexBytes(eth)));

/** The coins that contracts paid within a call, in order, less what a failure undid. */
export function paymentsIn({ error, calls = [] }: CallFrame): Payment[] {
  if (error) return [];
  return calls.flatMap((call) => {
    const { type, from, to } = call;
    const amount = call.error || type === 'DELEGATECALL' || type === 'CALLCODE' ? 0n : BigInt(call.value ?? 0);
    return [...(amount && to ? [{ from: spelled(from), to: spelled(to), amount }] : []), ...paymentsIn(call)];
  });
}

/** The token transfers that a call logs, less what a failure undid. */
export const transfersWithin = ({ error, logs = [], calls = [] }: CallFrame): TokenTransfer[] =>
  error ? [] : [...calls.flatMap(transfersWithin), ...logs.flatMap(transfersIn)];

/** By how much these change the balance of one account. */
export function netChange(moves: readonly Payment[], isOwn: (party: string) => boolean): bigint {
  return moves.reduce((sum, { from, to, amount }) => sum + (isOwn(to) ? amount : 0n) - (isOwn(from) ? amount : 0n), 0n);
}

/** Which balance a transfer touches: ERC-1155 keeps one for each id, and the others one in all. */
export const balanceIdOf = ({ standard, id }: Pick<TokenTransfer, 'standard' | 'id'>): bigint | undefined =>
  standard === 'ERC-1155' ? id : undefined;
