/** A transaction in one sentence. */
import type { AbiRegistry } from '../abi/registry.ts';
import { ethHex, type Hex } from '../bytes.ts';
import { displayAddress, EAM_ACTOR_ID, idAddress } from '../fvm/address.ts';
import { hexBytes } from '../ipc/abi.ts';
import { METHOD_INVOKE_CONTRACT, METHOD_SEND } from '../ipc/chain-message.ts';
import { type Coin, formatAmount } from '../ipc/coin.ts';
import { describeExitCode } from '../ipc/outcome.ts';
import { formatTokens, type Token } from './token.ts';
import { NOBODY } from './transfers.ts';

/** Plain JSON. Without `token` it is a payment in the chain's coin. */
export type Moved = {
  readonly from: string;
  readonly to: string;
  readonly amount: string;
  readonly token?: Token;
  readonly id?: string;
  /** The token's balances did not change as its logs say. */
  readonly disagrees?: boolean;
};

/** A transfer that a gateway was asked to send. `subnet` is an id, or `parent`. */
export type Crossing = { readonly subnet: string; readonly to: string; readonly inToken: boolean };

/** How many of the parent's messages a top-down transaction applied, and those that are proven to have paid an account. */
export type Delivered = { readonly messages: number; readonly deposits: readonly Moved[] };

/** Plain JSON, named as `sextant tx` names it. */
export type Deed = {
  readonly kind: 'signed' | 'top-down' | 'unknown';
  readonly executed: boolean;
  readonly code: number;
  readonly from?: string;
  readonly to?: string;
  readonly value?: string;
  readonly method?: string;
  readonly input?: string;
  readonly output?: string | null;
  readonly contractAddress?: string;
  readonly parentHeight?: number;
  readonly delivered?: Delivered;
  readonly crossing?: Crossing;
  readonly transfers?: readonly Moved[];
};

/** An address that is `foreign` is one of another chain, where it may be somebody else's than here. */
export type Phrase =
  string | { readonly address: string; readonly foreign?: boolean } | { readonly moved: Omit<Moved, 'from' | 'to'> };

const ADDRESS_MANAGER = displayAddress(idAddress(EAM_ACTOR_ID));
const MAX_REASON = 200;

const contractOf = (to = ''): Uint8Array | undefined => (to.startsWith('0x') ? hexBytes(to as Hex) : undefined);

/** The function's name where an ABI knows it, else its selector. Nothing for a plain transfer. */
export function methodOf(
  { to, method, input }: Pick<Deed, 'to' | 'method' | 'input'>,
  abis: AbiRegistry,
): string | undefined {
  if (to === ADDRESS_MANAGER) return 'deploy';
  if (method === undefined || method === String(METHOD_SEND)) return undefined;
  if (method !== String(METHOD_INVOKE_CONTRACT) || input === undefined) return `method ${method}`;
  const data = hexBytes(input as Hex);
  return data.length ? (abis.decodeCall(data, contractOf(to))?.name ?? ethHex(data.subarray(0, 4))) : undefined;
}

export function phrasesOfMove(moved: Moved): Phrase[] {
  const [from, to] = [{ address: moved.from }, { address: moved.to }];
  if (moved.disagrees) return ['Logged ', { moved }, ' from ', from, ' to ', to, ', but its balances disagree'];
  if (moved.token && moved.from === NOBODY) return ['Minted ', { moved }, ' to ', to];
  if (moved.token && moved.to === NOBODY) return ['Burnt ', { moved }, ' of ', from];
  return ['Sent ', { moved }, ' from ', from, ' to ', to];
}

export const phrasesOfDeposit = (moved: Moved): Phrase[] => [
  'Deposited ',
  { moved },
  ' from the parent: from ',
  { address: moved.from, foreign: true },
  ' to ',
  { address: moved.to },
];

function phrasesOfTopDown({
  parentHeight,
  delivered: { messages, deposits } = { messages: 0, deposits: [] },
}: Deed): Phrase[] {
  const block = `block ${parentHeight?.toLocaleString('en-US')}`;
  if (!messages) return [`Made the parent's ${block} final here`];
  if (messages === 1 && deposits[0]) return phrasesOfDeposit(deposits[0]);
  return [`Applied ${messages === 1 ? 'one message' : `${messages} messages`} from the parent, up to its ${block}`];
}

export function sentenceOf(deed: Deed, abis: AbiRegistry): Phrase[] {
  const { kind, code, from = '', to = '', value = '0', crossing, contractAddress, transfers = [] } = deed;
  if (!deed.executed) return [`Not run in this block: ${describeExitCode(code)}`];
  if (code) {
    const revert = abis.decodeRevert(hexBytes((deed.output ?? '0x') as Hex), contractOf(to));
    // The reason is a contract's text, which must not break the line or turn it around.
    const reason = revert?.text.slice(0, MAX_REASON).replace(/\p{C}+/gu, ' ');
    return [`Failed: ${reason || describeExitCode(code)}`];
  }
  if (kind === 'top-down') return phrasesOfTopDown(deed);
  if (kind === 'unknown') return ['A message of a kind that Sextant does not know'];
  const coins: Phrase = { moved: { amount: value } };
  const paying = value === '0' ? [] : [' with ', coins];
  if (crossing) {
    const { subnet, inToken } = crossing;
    const route = [' from ', { address: from }, ' towards ', { address: crossing.to, foreign: true }];
    if (subnet === 'parent') return ['Released ', coins, ...route, ' on the parent'];
    const token = transfers.find((one) => one.token && one.from === from && !one.disagrees);
    const what = inToken ? (token ? { moved: token } : "the subnet's token") : coins;
    return ['Deposited ', what, ...route, ` on ${subnet}`];
  }
  if (contractAddress) return ['Deployed ', { address: contractAddress }, ...paying];
  const method = methodOf(deed, abis);
  if (!method) return phrasesOfMove({ from, to, amount: value });
  const [first] = transfers;
  // One transfer tells all only if it is by the very contract that was called.
  if (first && transfers.length === 1 && first.token?.address === to && value === '0') return phrasesOfMove(first);
  const count = transfers.length === 1 ? 'one transfer' : `${transfers.length} transfers`;
  return [`Called ${method} on `, { address: to }, ...paying, ...(first ? [`, which made ${count}`] : [])];
}

/** A token's address follows its symbol, since any token can take any symbol. */
export const formatMoved = ({ amount, token, id }: Omit<Moved, 'from' | 'to'>, coin?: Coin): string =>
  token ? `${formatTokens(amount, token, id)} (token ${token.address})` : formatAmount(amount, coin);

export const spell = (phrases: readonly Phrase[], coin?: Coin): string =>
  phrases
    .map((one) => (typeof one === 'string' ? one : 'address' in one ? one.address : formatMoved(one.moved, coin)))
    .join('');
