/** The frames of the request protocol. Each follows its length, as four big-endian bytes. */
import { Uint8ArrayList } from 'uint8arraylist';
import {
  bytes,
  type Codec,
  decode,
  list,
  malformed,
  oneOf,
  struct,
  textUpTo,
  uint,
  Writer,
} from '../../../core/codec.ts';
import { MAX_CHAIN_ID_BYTES } from '../../../core/cometbft/limits.ts';

export const PROTOCOL = '/sextant/source/1';

/** The most chains that one peer may serve. */
export const MAX_CHAINS = 64;
/** Twice CometBFT's default limit on a transaction. */
export const MAX_REQUEST_BYTES = 2 * 2 ** 20;
/** CometBFT's default limit on a block is 21 MiB. */
export const MAX_REPLY_BYTES = 32 * 2 ** 20;
export const MAX_MESSAGE_LENGTH = 500;

const LENGTH_BYTES = 4;

interface Bodies {
  /** The chains that the sender serves. It comes first, and again whenever they change. */
  hello: { readonly chains: readonly string[] };
  request: { readonly id: number; readonly chain: string; readonly kind: string; readonly params: Uint8Array };
  reply: { readonly id: number; readonly body: Uint8Array };
  failure: { readonly id: number; readonly reason: string; readonly message: string };
  /** A new height, for a peer that gossip does not reach. */
  head: { readonly chain: string; readonly height: number };
}

export type Frame<T extends keyof Bodies = keyof Bodies> = { [Type in T]: { readonly type: Type } & Bodies[Type] }[T];

const chain = textUpTo(MAX_CHAIN_ID_BYTES);
export const chainsCodec: Codec<readonly string[]> = list(chain, MAX_CHAINS);

const typeCodec = oneOf<keyof Bodies>('hello', 'request', 'reply', 'failure', 'head');
const BODIES: { readonly [T in keyof Bodies]: Codec<Bodies[T]> } = {
  hello: struct({ chains: chainsCodec }),
  request: struct({ id: uint, chain, kind: textUpTo(64), params: bytes }),
  reply: struct({ id: uint, body: bytes }),
  failure: struct({ id: uint, reason: textUpTo(64), message: textUpTo(4 * MAX_MESSAGE_LENGTH) }),
  head: struct({ chain, height: uint }),
};

const frameCodec: Codec<Frame> = {
  write(out, frame) {
    typeCodec.write(out, frame.type);
    (BODIES[frame.type] as Codec<Frame>).write(out, frame);
  },
  read(input) {
    const type = typeCodec.read(input);
    return { type, ...BODIES[type].read(input) } as Frame;
  },
};

export function encodeFrame(frame: Frame): Uint8Array {
  const out = new Writer();
  out.raw(new Uint8Array(LENGTH_BYTES));
  frameCodec.write(out, frame);
  const encoded = out.finish();
  new DataView(encoded.buffer).setUint32(0, encoded.length - LENGTH_BYTES);
  return encoded;
}

/** Cuts a stream into frames. A frame that is too long is refused by its length, before it is buffered. */
export class FrameReader {
  #pending = new Uint8ArrayList();

  push(data: Uint8Array | Uint8ArrayList): void {
    this.#pending.append(data);
  }

  next(maxBytes: number): Frame | undefined {
    if (this.#pending.byteLength < LENGTH_BYTES) return undefined;
    const length = this.#pending.getUint32(0);
    if (length > maxBytes) throw malformed(`a frame of ${length} bytes is above the limit of ${maxBytes}`);
    const end = LENGTH_BYTES + length;
    if (this.#pending.byteLength < end) return undefined;
    // A copy, since decoded values are views that would keep a whole network buffer alive.
    const body = new Uint8Array(this.#pending.subarray(LENGTH_BYTES, end));
    this.#pending.consume(end);
    return decode(frameCodec, body);
  }
}
