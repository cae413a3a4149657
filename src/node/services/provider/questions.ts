/** The claim that reads what a request will, so that a bridge can send it all in one round trip. */
import { ethHex } from '../../../core/bytes.ts';
import { displayAddress } from '../../../core/fvm/address.ts';
import { quantity } from '../../../core/replay/execution.ts';
import { InputError } from '../../../core/verdict.ts';
import { addressParam, bytesParam, isAbsent, objectParam, quantityParam } from '../../platform/params.ts';
import type { Question } from '../../prove/claims/claim.ts';
import { isNewest } from './context.ts';

/** A question to a bridge is a URL, which has room for no more. */
const MAX_CALL_BYTES = 2048;

const named = (address: unknown): string => displayAddress(addressParam(address));

function about(block: unknown, kind: string, args: Question['args']): Question | undefined {
  if (isNewest(block)) return { kind, args };
  const numbered = typeof block === 'string' && /^0x[0-9a-f]{1,12}$/i.test(block);
  return numbered ? { kind, args: { ...args, height: String(Number(block)) } } : undefined;
}

function aboutCall(transaction: unknown, block: unknown): Question | undefined {
  const { to, from, data, input } = objectParam(transaction, 'The transaction');
  const bytes = bytesParam(input ?? data ?? '0x', 'The data');
  if (isAbsent(to) || bytes.length > MAX_CALL_BYTES) return undefined;
  return about(block, 'call', { to: named(to), data: ethHex(bytes), from: isAbsent(from) ? undefined : named(from) });
}

/** There is none for most methods, nor for wrong parameters, which the method itself refuses. */
export function questionOf(method: string, params: unknown): Question | undefined {
  if (!Array.isArray(params)) return undefined;
  const [first, second, third] = params;
  try {
    if (method === 'eth_call') return aboutCall(first, second);
    if (method === 'eth_getStorageAt')
      return about(third, 'account', { address: named(first), slot: quantity(quantityParam(second, 'The slot')) });
    if (method !== 'eth_getBalance' && method !== 'eth_getTransactionCount') return undefined;
    return about(second, 'account', { address: named(first) });
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
