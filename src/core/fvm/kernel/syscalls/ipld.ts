import { keyOf } from '../../../bytes.ts';
import { BLAKE2B_256 } from '../../../ipld.ts';
import { fail } from '../errors.ts';
import type { Block, Frame } from '../frame.ts';
import { ALLOWED_CODECS, scanLinks } from '../links.ts';
import { copyOut } from '../memory.ts';
import { PRICES } from '../prices.ts';
import type { Syscalls } from './syscall.ts';

const MAX_BLOCK_BYTES = 2 ** 20;
const MAX_I32 = 2 ** 31 - 1;

function paidBlock({ gas }: Frame, codec: number, data: Uint8Array): Block {
  const links = scanLinks(codec, data, gas);
  gas.charge(PRICES.blockHold(data.length, links.length));
  return { codec, data, links };
}

export const IPLD_SYSCALLS: Syscalls = {
  'ipld.block_open': {
    params: 'i',
    returns: [8, 4, 4],
    waits: true,
    *run(frame, cidAt: number) {
      const { bytes, codec } = frame.memory.cid(cidAt);
      frame.gas.charge(PRICES.blockOpen);
      if (!frame.reachable.has(keyOf(bytes))) fail('notFound');
      const data = yield* frame.calls.environment.store.open(bytes);
      return [codec, frame.hold(paidBlock(frame, codec, data)), data.length];
    },
  },
  'ipld.block_create': {
    params: 'Iii',
    returns: [4],
    run(frame, codec: bigint, at: number, length: number) {
      const data = frame.memory.range(at, length);
      if (length > MAX_BLOCK_BYTES) fail('limitExceeded');
      if (!ALLOWED_CODECS.includes(Number(codec))) fail('illegalCodec');
      const block = paidBlock(frame, Number(codec), data);
      if (!block.links.every((link) => frame.reachable.has(link))) fail('notFound');
      frame.calls.retain(length);
      return frame.hold({ ...block, data: data.slice() });
    },
  },
  'ipld.block_link': {
    params: 'iIiii',
    returns: [4],
    run(frame, handle: number, hash: bigint, digestLength: number, at: number, length: number) {
      const buffer = frame.memory.range(at, length);
      if (hash !== BigInt(BLAKE2B_256) || digestLength !== 32) fail('illegalCid');
      const { codec, data } = frame.block(handle);
      frame.gas.charge(PRICES.blockLink(data.length));
      const { bytes } = frame.calls.environment.store.put(data, codec);
      frame.reachable.add(keyOf(bytes));
      return copyOut(buffer, bytes);
    },
  },
  'ipld.block_read': {
    params: 'iiii',
    returns: [4],
    run(frame, handle: number, offset: number, at: number, length: number) {
      const buffer = frame.memory.range(at, length);
      const end = offset + length;
      if (end > MAX_I32) fail('illegalArgument');
      const { data } = frame.block(handle);
      const part = data.subarray(offset, end);
      frame.gas.charge(PRICES.blockRead(part.length));
      buffer.set(part);
      return data.length - end;
    },
  },
  'ipld.block_stat': {
    params: 'i',
    returns: [8, 4],
    run(frame, handle: number) {
      const { codec, data } = frame.block(handle);
      return [codec, data.length];
    },
  },
};
