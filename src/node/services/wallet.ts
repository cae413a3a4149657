/** Asks the user's own wallet (EIP-1193) to sign and send. What it answers is only a hint where to look. */

import { ethHex, parseHex } from '../../core/bytes.ts';
import { type Address, parseAddress, toEthAddress } from '../../core/fvm/address.ts';
import { requireChecksums } from '../../core/fvm/checksum.ts';
import { type Coin, FIL, symbolOf } from '../../core/ipc/coin.ts';
import { numericChainId } from '../../core/ipc/eth-transaction.ts';
import { InputError } from '../../core/verdict.ts';

export interface WalletProvider {
  request(call: { readonly method: string; readonly params?: readonly unknown[] }): Promise<unknown>;
}

/** As a person typed it. */
export interface Draft {
  /** Empty for a deployment. */
  readonly to: string;
  /** In whole coins. */
  readonly value: string;
  readonly coin?: Coin;
  readonly data: string;
  /** The account with which it was simulated. No other may send it. */
  readonly from?: string;
}

const USER_REJECTED = 4001;
const ETHEREUM_TRANSFER_GAS = 21_000;

/** Whole coins, exactly. A comma could be either mark, so it is refused. Without decimals of its own a coin has 18. */
export function parseTokens(text: string, coin: Coin = FIL): bigint {
  const { decimals = 18 } = coin;
  const symbol = symbolOf(coin);
  const typed = text.replace(/[\s_]/g, '');
  const unit = [`t${symbol}`, symbol].find((one) => typed.toLowerCase().endsWith(one.toLowerCase())) ?? '';
  const plain = typed.slice(0, typed.length - unit.length);
  const [, whole = '', fraction = ''] = /^(\d{0,50})(?:\.(\d*))?$/.exec(plain) ?? [];
  if (plain && !whole && !fraction)
    throw new InputError(`The amount must be a number of ${symbol} such as 1.5, without commas.`);
  if (/[1-9]/.test(fraction.slice(decimals))) throw new InputError(`The amount has more than ${decimals} decimals.`);
  return BigInt(whole + fraction.slice(0, decimals).padEnd(decimals, '0'));
}

/** `to` is absent for a deployment. */
export function readDraft(draft: Draft): { to: Address | undefined; value: bigint; data: Uint8Array } {
  const data = parseHex(draft.data, 'The data');
  const value = parseTokens(draft.value, draft.coin);
  if (!draft.to.trim() && !data.length)
    throw new InputError('Give a recipient, or the init code of a contract as data.');
  requireChecksums(draft.to);
  return { to: draft.to.trim() ? parseAddress(draft.to, 'The recipient') : undefined, value, data };
}

function fieldsOf(draft: Draft): Record<string, string> {
  const { to, value, data } = readDraft(draft);
  const fields = { value: `0x${value.toString(16)}`, data: ethHex(data) };
  if (!to) return fields;
  const eth = toEthAddress(to);
  if (!eth) throw new InputError('A wallet can send only to a 0x, f410 or f0 address. Look the account up for its f0.');
  return { ...fields, to: ethHex(eth) };
}

async function ask(wallet: WalletProvider, method: string, ...params: readonly unknown[]): Promise<unknown> {
  try {
    return await wallet.request({ method, params });
  } catch (error) {
    const { code, message } = (error ?? {}) as { code?: unknown; message?: unknown };
    if (code === USER_REJECTED) throw new InputError('You declined in the wallet, and nothing was sent.');
    throw new InputError(`The wallet answered ${method} with an error: ${String(message).slice(0, 300)}`);
  }
}

export async function accountOf(wallet: WalletProvider): Promise<string> {
  const accounts = await ask(wallet, 'eth_requestAccounts');
  const from: unknown = Array.isArray(accounts) && accounts[0];
  if (typeof from !== 'string') throw new InputError('The wallet shared no account.');
  return from;
}

/** Resolves with the hash that the wallet gives. `chainId` is that of a verified header. */
export async function sendWithWallet(wallet: WalletProvider, chainId: string, draft: Draft): Promise<Uint8Array> {
  const fields = fieldsOf(draft);
  const id = numericChainId(chainId);
  if (id === undefined) throw new InputError('This chain has no numeric id, so no Ethereum wallet can sign for it.');
  const wanted = `0x${id.toString(16)}`;
  const from = await accountOf(wallet);
  if (draft.from && draft.from !== from) throw new InputError('The wallet has changed its account. Simulate it again.');

  const onChain = async (): Promise<boolean> => Number(await ask(wallet, 'eth_chainId')) === Number(id);
  if (!(await onChain())) {
    await ask(wallet, 'wallet_switchEthereumChain', { chainId: wanted }).catch(() => undefined);
    if (!(await onChain()))
      throw new InputError(`The wallet is on another network. Add chain ${id} to it, and choose that.`);
  }
  // Left to itself, a wallet may give a plain transfer Ethereum's gas, with which no block would take it.
  const gas = await ask(wallet, 'eth_estimateGas', { ...fields, from }).catch(() => undefined);
  const limit = typeof gas === 'string' && Number(gas) > ETHEREUM_TRANSFER_GAS && { gas };
  const hash = await ask(wallet, 'eth_sendTransaction', { ...fields, ...limit, from, chainId: wanted });
  return parseHex(String(hash), "The wallet's transaction hash", 32);
}
