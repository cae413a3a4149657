/** What an actor does to itself, and how it calls another. */

import { CID } from 'multiformats/cid';
import { keyOf } from '../../../bytes.ts';
import { type Actor, BURNT_FUNDS_ACTOR } from '../../state.ts';
import { ActorExit, ExitCode, fail } from '../errors.ts';
import type { Frame } from '../frame.ts';
import { copyOut } from '../memory.ts';
import { PRICES } from '../prices.ts';
import type { Task } from '../task.ts';
import type { Syscalls } from './syscall.ts';

const NO_GAS_LIMIT = 2n ** 64n - 1n;
const READ_ONLY_FLAG = 1n;

/** Undefined once it has destroyed itself. */
const selfOf = ({ calls, invocation }: Frame): Task<Actor | undefined> => calls.actors.get(invocation.receiver);

export const SELF_SYSCALLS: Syscalls = {
  'self.root': {
    params: 'ii',
    returns: [4],
    waits: true,
    *run(frame, at: number, length: number) {
      const buffer = frame.memory.range(at, length);
      frame.gas.charge(PRICES.root);
      const { head } = (yield* selfOf(frame)) ?? fail('illegalOperation');
      frame.reachable.add(keyOf(head.bytes));
      return copyOut(buffer, head.bytes);
    },
  },
  'self.set_root': {
    params: 'i',
    waits: true,
    *run(frame, cidAt: number) {
      const { bytes } = frame.memory.cid(cidAt);
      frame.requireWritable();
      frame.gas.charge(PRICES.root);
      if (!frame.reachable.has(keyOf(bytes))) fail('notFound');
      const self = (yield* selfOf(frame)) ?? fail('illegalOperation');
      frame.calls.actors.set({ ...self, head: CID.decode(bytes.slice()) });
    },
  },
  'self.current_balance': {
    params: '',
    returns: [16],
    waits: true,
    *run(frame) {
      return (yield* selfOf(frame))?.balance ?? 0n;
    },
  },
  'self.self_destruct': {
    params: 'i',
    waits: true,
    *run(frame, burnUnspent: number) {
      const { actors } = frame.calls;
      frame.requireWritable();
      const self = yield* selfOf(frame);
      if (self?.balance) {
        if (!burnUnspent) fail('illegalOperation');
        yield* actors.transfer(self.id, BURNT_FUNDS_ACTOR, self.balance);
      }
      actors.delete(frame.invocation.receiver);
    },
  },
  'vm.exit': {
    params: 'iiii',
    run(_, code: number, handle: number) {
      const isReserved = code !== ExitCode.ok && code < ExitCode.firstOfActors;
      throw new ActorExit(isReserved ? ExitCode.illegalExitCode : code, handle);
    },
  },
  'send.send': {
    params: 'iiIiIIII',
    returns: [4, 4, 8, 4],
    waits: true,
    *run(frame, at: number, length: number, method: bigint, handle: number, ...rest: [bigint, bigint, bigint, bigint]) {
      const [high, low, limit, flags] = rest;
      const to = frame.memory.address(at, length);
      if (flags > READ_ONLY_FLAG) fail('illegalArgument');
      const value = (high << 64n) | low;
      const readOnly = frame.invocation.readOnly || flags === READ_ONLY_FLAG;
      if (readOnly && value) fail('readOnly');
      const { exitCode, block } = yield* frame.calls.call({
        caller: frame.invocation.receiver,
        to,
        method,
        params: handle ? frame.block(handle) : undefined,
        value,
        readOnly,
        gasLimit: limit === NO_GAS_LIMIT ? undefined : limit,
      });
      return block ? [exitCode, frame.hold(block), block.codec, block.data.length] : [exitCode, 0, 0, 0];
    },
  },
};
