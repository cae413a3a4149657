import type { StateManagerInterface } from '@ethereumjs/common';
import { Account, type Address } from '@ethereumjs/util';
import { bigIntToBytes, bytesToBigInt, type Hex, parseHex } from '../bytes.ts';
import type { World } from './world.ts';

/** The part of the interface that the library's opcodes use. Calls and creations go to the `World` directly. */
type Used = Pick<
  StateManagerInterface,
  | 'getAccount'
  | 'putAccount'
  | 'getCode'
  | 'getStorage'
  | 'putStorage'
  | 'checkpoint'
  | 'commit'
  | 'revert'
  | 'originalStorageCache'
>;

/** A `World` in the form that @ethereumjs/evm asks for. */
export function stateManagerOf(world: () => World, canonical: (address: Hex) => Promise<Hex>): StateManagerInterface {
  const used: Used = {
    async getAccount(address) {
      const { kind, nonce, balance, codeHash } = await world().account(await canonical(address.toString()));
      return kind === 'absent' ? undefined : new Account(nonce, balance, undefined, parseHex(codeHash));
    },
    // The library writes an account only to count a creation.
    putAccount: (address, account) => world().update(address.toString(), () => ({ nonce: account?.nonce ?? 0n })),
    getCode: async (address) => world().code(await canonical(address.toString())),
    getStorage: async (address, key) => bigIntToBytes(await world().slot(address.toString(), bytesToBigInt(key))),
    putStorage: async (address, key, value) =>
      world().setSlot(address.toString(), bytesToBigInt(key), bytesToBigInt(value)),
    checkpoint: async () => world().checkpoint(),
    commit: async () => world().commit(),
    revert: async () => world().revert(),
    originalStorageCache: {
      get: async (address: Address, key) =>
        bigIntToBytes(await world().originalSlot(address.toString(), bytesToBigInt(key))),
      clear: () => {},
    },
  };
  return used as StateManagerInterface;
}
