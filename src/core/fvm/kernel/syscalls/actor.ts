/** What an actor learns of others, and how the init actor makes one. */
import { blake2b } from '@noble/hashes/blake2.js';
import { CID } from 'multiformats/cid';
import { bigIntToBytes, concatBytes, equalBytes, NO_BYTES } from '../../../bytes.ts';
import { encodeCbor } from '../../../cbor.ts';
import { INIT_ACTOR } from '../../state.ts';
import { FatalError, fail } from '../errors.ts';
import { copyOut } from '../memory.ts';
import { PRICES } from '../prices.ts';
import type { Syscalls } from './syscall.ts';

const ACTOR_PROTOCOL = Uint8Array.of(2);

export const ACTOR_SYSCALLS: Syscalls = {
  'actor.resolve_address': {
    params: 'ii',
    returns: [8],
    waits: true,
    *run({ memory, calls }, at: number, length: number) {
      return (yield* calls.environment.state.resolve(memory.address(at, length))) ?? fail('notFound');
    },
  },
  'actor.lookup_delegated_address': {
    params: 'Iii',
    returns: [4],
    waits: true,
    *run({ memory, calls }, id: bigint, at: number, length: number) {
      return copyOut(memory.range(at, length), (yield* calls.actors.existing(id)).delegated ?? NO_BYTES);
    },
  },
  'actor.get_actor_code_cid': {
    params: 'Iii',
    returns: [4],
    waits: true,
    *run({ memory, calls }, id: bigint, at: number, length: number) {
      return copyOut(memory.range(at, length), (yield* calls.actors.existing(id)).code.bytes);
    },
  },
  'actor.balance_of': {
    params: 'I',
    returns: [16],
    waits: true,
    *run({ calls }, id: bigint) {
      return (yield* calls.actors.existing(id)).balance;
    },
  },
  'actor.get_builtin_actor_type': {
    params: 'i',
    returns: [4],
    run({ memory, calls }, cidAt: number) {
      const { bytes } = memory.cid(cidAt);
      return calls.environment.manifest.findLastIndex(({ code }) => equalBytes(code.bytes, bytes)) + 1;
    },
  },
  'actor.get_code_cid_for_type': {
    params: 'iii',
    returns: [4],
    run({ memory, calls }, type: number, at: number, length: number) {
      return copyOut(
        memory.range(at, length),
        (calls.environment.manifest[type - 1] ?? fail('illegalArgument')).code.bytes,
      );
    },
  },
  'actor.next_actor_address': {
    params: 'ii',
    returns: [4],
    run({ memory, calls: { message, actorsCreated } }, at: number, length: number) {
      const seed = concatBytes(
        encodeCbor(message.from),
        bigIntToBytes(message.nonce, 8),
        bigIntToBytes(actorsCreated, 8),
      );
      return copyOut(memory.range(at, length), concatBytes(ACTOR_PROTOCOL, blake2b(seed, { dkLen: 20 })));
    },
  },
  'actor.create_actor': {
    params: 'Iiii',
    waits: true,
    *run(frame, id: bigint, codeAt: number, addressAt: number, addressLength: number) {
      const { memory, calls } = frame;
      const { codes, emptyHead } = calls.environment;
      const { bytes } = memory.cid(codeAt);
      const delegated = addressLength ? memory.address(addressAt, addressLength) : undefined;
      if (frame.invocation.receiver !== INIT_ACTOR) fail('forbidden');
      frame.requireWritable();
      const code = CID.decode(bytes.slice());
      if (code.equals(codes.placeholder)) fail('forbidden');
      const old = yield* calls.actors.get(id);
      if (!old) calls.gas.charge(PRICES.actorCreation);
      else if (!old.code.equals(codes.placeholder)) fail('forbidden');
      else if (!old.delegated) throw new FatalError('a placeholder has no delegated address');
      else if (!equalBytes(old.delegated, delegated ?? NO_BYTES)) fail('forbidden');
      calls.actors.set({ id, head: emptyHead, nonce: 0n, balance: 0n, delegated, ...old, code });
      calls.actorsCreated++;
    },
  },
};
