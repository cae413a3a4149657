import { keccak_256 } from '@noble/hashes/sha3.js';
import { equalBytes, ethHex, type Hex } from '../../bytes.ts';
import { type AccountView, type Execution, quantity, type StateView, word } from '../execution.ts';
import type { TracerConfig } from './options.ts';

export interface AccountTrace {
  readonly balance?: Hex;
  readonly nonce?: number;
  readonly code?: Hex;
  readonly codeHash?: Hex;
  readonly storage?: Readonly<Record<Hex, Hex>>;
}

export type Prestate = Record<Hex, AccountTrace>;

export interface StateDiff {
  readonly pre: Prestate;
  readonly post: Prestate;
}

type Config = TracerConfig<'prestateTracer'>;
type Slots = readonly (readonly [slot: bigint, value: bigint])[];

const isEmpty = ({ balance, nonce, code }: AccountView): boolean => !balance && !nonce && !code.length;

const storageField = (slots: Slots): Pick<AccountTrace, 'storage'> =>
  slots.length ? { storage: Object.fromEntries(slots.map(([slot, value]) => [word(slot), word(value)])) } : {};

const codeFields = (code: Uint8Array, config: Config): AccountTrace => ({
  ...(!config.disableCode && { code: ethHex(code) }),
  codeHash: ethHex(keccak_256(code)),
});

const whole = (account: AccountView, slots: Slots, config: Config): AccountTrace => ({
  balance: quantity(account.balance),
  ...(account.nonce > 0n && { nonce: Number(account.nonce) }),
  ...(account.code.length > 0 && codeFields(account.code, config)),
  ...storageField(slots),
});

async function readSlots(state: StateView, address: Hex, slots: ReadonlySet<bigint>, config: Config): Promise<Slots> {
  const values: [bigint, bigint][] = [];
  for (const slot of config.disableStorage ? [] : slots) values.push([slot, await state.slot(address, slot)]);
  return values;
}

/** Every account and slot that the transaction touched, as it found them. */
export async function prestateTrace({ touched }: Execution, config: Config, before: StateView): Promise<Prestate> {
  const pre: Prestate = {};
  for (const [address, slots] of touched) {
    const account = await before.view(address);
    if (isEmpty(account) && !config.includeEmpty) continue;
    pre[address] = whole(account, await readSlots(before, address, slots, config), config);
  }
  return pre;
}

/** What changed. A field or slot that is zero is left out, and so is an account on the side where it is empty. */
export async function stateDiffTrace(
  { touched }: Execution,
  config: Config,
  before: StateView,
  after: StateView,
): Promise<StateDiff> {
  const diff: StateDiff = { pre: {}, post: {} };
  for (const [address, slots] of touched) {
    const [was, now] = [await before.view(address), await after.view(address)];
    const oldSlots = await readSlots(before, address, slots, config);
    if (!now.exists) {
      if (!isEmpty(was)) diff.pre[address] = whole(was, oldSlots, config);
      continue;
    }
    const newSlots = await readSlots(after, address, slots, config);
    const changed = (side: Slots): Slots => side.filter((_, i) => oldSlots[i]?.[1] !== newSlots[i]?.[1]);
    const nonzero = (side: Slots): Slots => changed(side).filter(([, value]) => value);
    const post: AccountTrace = {
      ...(now.balance !== was.balance && { balance: quantity(now.balance) }),
      ...(now.nonce !== was.nonce && now.nonce > 0n && { nonce: Number(now.nonce) }),
      ...(!equalBytes(now.code, was.code) && codeFields(now.code, config)),
      ...storageField(nonzero(newSlots)),
    };
    if (!Object.keys(post).length && !changed(newSlots).length) continue;
    diff.post[address] = post;
    if (!isEmpty(was)) diff.pre[address] = whole(was, nonzero(oldSlots), config);
  }
  return diff;
}
