/** Requests and replies as bytes, for libp2p and for archives. Decoding throws `reply-malformed`. */
import { bigIntToBytes, bytesToBigInt } from '../../../core/bytes.ts';
import {
  bytes,
  bytesUpTo,
  type Codec,
  decode,
  encode,
  list,
  malformed,
  mapped,
  struct,
  text,
  textUpTo,
  uint,
  uint32,
  uint64,
  uintUpTo,
} from '../../../core/codec.ts';
import { headerCodec, resultsCodec, signedHeaderCodec, validatorsCodec } from '../../../core/cometbft/codec.ts';
import { MAX_CHAIN_ID_BYTES, MAX_ITEMS } from '../../../core/cometbft/limits.ts';
import { MAX_HEADERS, type Params, type Reply, type RequestKind, type TransactionPlace } from './source.ts';

/** The most storage slots that one `statePath` request may name. */
export const MAX_PATH_SLOTS = 64;
export const MAX_HELD = 96;
export const HELD_BYTES = 4;
const MAX_PATH_BLOCKS = 4096;
const MAX_PLACES = 1000;

function positive(value: number): number {
  if (value < 1) throw malformed('a height or count is zero');
  return value;
}

const height = mapped(uint, (value: number) => value, positive);
const atHeight = struct({ height });
const span = struct({ from: height, count: mapped(uintUpTo(MAX_HEADERS), (value: number) => value, positive) });
const short = bytesUpTo(128);
const byHash = struct({ hash: bytesUpTo(32) });
const amount = mapped(bytesUpTo(32), (value: bigint) => bigIntToBytes(value), bytesToBigInt);
const place = struct<TransactionPlace>({ height, index: uint });

const CODECS: { readonly [K in RequestKind]: readonly [Codec<Params<K>>, Codec<Reply<K>>] } = {
  status: [struct({}), struct({ chainId: textUpTo(MAX_CHAIN_ID_BYTES), height: uint, earliest: uint })],
  signedHeaders: [span, list(signedHeaderCodec, MAX_HEADERS)],
  headers: [span, list(headerCodec, MAX_HEADERS)],
  validators: [atHeight, validatorsCodec],
  transactions: [atHeight, list(bytes, MAX_ITEMS)],
  results: [atHeight, resultsCodec],
  // Height 0 is the state at genesis.
  stateRoot: [struct({ height: uint }), short],
  ipld: [struct({ cid: short }), bytes],
  statePath: [
    struct({
      root: short,
      address: short,
      slots: list(bytesUpTo(32), MAX_PATH_SLOTS),
      held: list(bytesUpTo(HELD_BYTES), MAX_HELD),
    }),
    list(struct({ cid: short, bytes }), MAX_PATH_BLOCKS),
  ],
  findTransaction: [byHash, place],
  findBlock: [byHash, height],
  findByAddress: [struct({ address: textUpTo(128) }), list(place, MAX_PLACES)],
  estimateGas: [
    struct({ from: short, to: short, value: amount, data: bytes }),
    struct({ code: uint32, info: textUpTo(4096), output: bytes, gasLimit: uint64 }),
  ],
  broadcastTransaction: [struct({ bytes }), struct({ code: uint32, log: text })],
  broadcastEvidence: [struct({ json: text }), short],
};

export const isRequestKind = (name: string): name is RequestKind => Object.hasOwn(CODECS, name);

export const encodeParams = <K extends RequestKind>(kind: K, params: Params<K>): Uint8Array =>
  encode(CODECS[kind][0], params);

export const decodeParams = <K extends RequestKind>(kind: K, data: Uint8Array): Params<K> =>
  decode(CODECS[kind][0], data);

export const encodeReply = <K extends RequestKind>(kind: K, reply: Reply<K>): Uint8Array =>
  encode(CODECS[kind][1], reply);

export const decodeReply = <K extends RequestKind>(kind: K, data: Uint8Array): Reply<K> =>
  decode(CODECS[kind][1], data);
