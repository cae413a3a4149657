/** What an actor learns of its message, its chain and its gas. */
import { effectivePremium } from '../../../ipc/gas-market.ts';
import { fail } from '../errors.ts';
import { copyOut, textOf } from '../memory.ts';
import { MILLIGAS, PRICES } from '../prices.ts';
import type { Syscall, Syscalls } from './syscall.ts';

/** Fendermint has no randomness. The search for it is paid for all the same. */
const RANDOMNESS: Syscall = {
  params: 'I',
  returns: [32],
  run({ gas, calls }, round: bigint) {
    const lookback = calls.environment.network.epoch - BigInt.asIntN(64, round);
    if (lookback === BigInt.asIntN(64, lookback)) gas.charge(PRICES.lookback(BigInt.asUintN(64, lookback)));
    fail('illegalArgument');
  },
};

export const CONTEXT_SYSCALLS: Syscalls = {
  'vm.message_context': {
    params: '',
    returns: [8, 8, 8, 8, 8, 16, 16, 8],
    run({ calls: { origin, message, environment }, invocation: { caller, receiver, method, value, readOnly } }) {
      const premium = effectivePremium(message, environment.network.baseFee);
      return [origin, message.nonce, caller, receiver, method, value, premium > 0n ? premium : 0n, Number(readOnly)];
    },
  },
  'network.context': {
    params: '',
    returns: [8, 8, 16, 8, 4],
    run({ calls }) {
      const { epoch, timestamp, baseFee, chainId, version } = calls.environment.network;
      return [epoch, timestamp, baseFee, chainId, version];
    },
  },
  'network.tipset_cid': {
    params: 'Iii',
    returns: [4],
    waits: true,
    *run({ memory, gas, calls }, epoch: bigint, at: number, length: number) {
      const { network } = calls.environment;
      const buffer = memory.range(at, length);
      // A negative epoch arrives as a very large one.
      if (epoch >= network.epoch) fail('illegalArgument');
      gas.charge(PRICES.lookback(network.epoch - epoch));
      return copyOut(buffer, yield* network.tipsetCid(epoch));
    },
  },
  'rand.get_chain_randomness': RANDOMNESS,
  'rand.get_beacon_randomness': RANDOMNESS,
  'gas.available': { params: '', returns: [8], run: ({ gas }) => gas.left / MILLIGAS },
  'gas.charge': {
    params: 'iiI',
    run({ memory, gas }, nameAt: number, nameLength: number, amount: bigint) {
      textOf(memory.range(nameAt, nameLength));
      gas.charge(amount * MILLIGAS);
    },
  },
  // Debugging is off on every chain.
  'debug.enabled': { params: '', returns: [4], run: () => -1 },
  'debug.log': { params: 'ii', run() {} },
  'debug.store_artifact': { params: 'iiii', run() {} },
};
