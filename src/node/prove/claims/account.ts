import { bigIntToBytes, ethHex } from '../../../core/bytes.ts';
import { displayAddress, parseAddress } from '../../../core/fvm/address.ts';
import { type Coin, formatAmount } from '../../../core/ipc/coin.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { InputError, proven } from '../../../core/verdict.ts';
import { parseHeight } from '../../client/trust.ts';
import { readAccount } from '../reads/state.ts';
import { type Claim, subnetTipUnlessHeight } from './claim.ts';
import { claimCoin } from './coin.ts';

/** Hex after `0x`. Without it, decimal, unless it has a hex letter or is a whole 32-byte word. */
export function parseSlot(text: string): bigint {
  const bare = text.replace(/[\s_]/g, '');
  const hex = /^0x/i.test(bare) || bare.length === 64 || /[a-f]/i.test(bare);
  const digits = bare.replace(/^0x/i, '');
  const slot = /^[0-9a-f]{1,80}$/i.test(digits) ? BigInt(hex ? `0x${digits}` : digits) : undefined;
  if (slot !== undefined && slot < 2n ** 256n) return slot;
  throw new InputError(
    `The slot must be a decimal or hex number of at most 32 bytes, not ${JSON.stringify(text.slice(0, 80))}.`,
  );
}

export type AccountResult = {
  address: string;
  height: number;
  exists: boolean;
  balance: string;
  nonce: number;
  slot?: string;
  value?: string;
  /** What the balance counts, where a parent was given to tell. */
  coin?: Coin;
};

const word = (value: bigint | undefined): string | undefined =>
  value === undefined ? undefined : ethHex(bigIntToBytes(value, 32));

/** An account, and perhaps one storage slot, in the state after a block. Absence is proven too. */
export const accountClaim: Claim<AccountResult> = {
  kind: 'account',
  tips: subnetTipUnlessHeight,
  async prove(context, args) {
    const address = parseAddress(args.address ?? '');
    const height = args.height === undefined ? undefined : parseHeight(args.height);
    const slot = args.slot === undefined ? undefined : parseSlot(args.slot);
    const { value: account, why } = await readAccount(await context.chain(), address, { height, slot });
    const result = {
      address: displayAddress(address),
      height: account.height,
      exists: account.actor !== undefined,
      balance: `${account.actor?.balance ?? 0}`,
      nonce: Number(account.actor?.nonce ?? 0),
      slot: word(slot),
      value: word(account.value),
      coin: (await ifAvailable(context.parentIfAny())) && (await claimCoin(context)),
    };
    return proven(result, why);
  },
  describe: ({ address, height, exists, balance, nonce, slot, value, coin }) => [
    `${address} ${exists ? 'exists' : 'does not exist'} after block ${height}`,
    `balance  ${formatAmount(balance, coin)}`,
    `nonce    ${nonce}`,
    ...(slot ? [`slot     ${slot}`, `value    ${value}`] : []),
  ],
};
