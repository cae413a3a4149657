/** CIDs as an actor spells them, and the search of a block for its links (`ipld/` of the FVM). */
import { keyOf } from '../../bytes.ts';
import { BLAKE2B_256, DAG_CBOR, IDENTITY, RAW, SHA2_256 } from '../../ipld.ts';
import { PLAIN_CBOR } from '../blocks.ts';
import { fail } from './errors.ts';
import type { GasTracker } from './gas.ts';
import { PRICES } from './prices.ts';

export const ALLOWED_CODECS: readonly number[] = [PLAIN_CBOR, DAG_CBOR, RAW];
/** Commitments to sectors, which name no block. */
const IGNORED_CODECS: readonly number[] = [0xf101, 0xf102];
const DAG_PB = 0x70;
const MAX_DIGEST_BYTES = 64;
const MAX_VARINT_BYTES = 10;

export interface RawCid {
  readonly bytes: Uint8Array;
  readonly codec: number;
  readonly hash: number;
  readonly digest: Uint8Array;
}

/** The CID with which `bytes` begin, if they begin with one. It shares their memory. */
export function leadingCid(bytes: Uint8Array): RawCid | undefined {
  let at = 0;
  const varint = (): number => {
    for (let value = 0, i = 0; i < MAX_VARINT_BYTES && at < bytes.length; i++) {
      const byte = bytes[at++] as number;
      value += (byte & 0x7f) * 128 ** i;
      if (byte < 0x80) return byte === 0 && i > 0 ? Number.NaN : value;
    }
    return Number.NaN;
  };
  const [first, second] = [varint(), varint()];
  const isVersion0 = first === SHA2_256 && second === 32;
  const [codec, hash, size] = isVersion0 ? [DAG_PB, first, second] : [second, varint(), varint()];
  if ((!isVersion0 && first !== 1) || Number.isNaN(codec + hash + size)) return undefined;
  if (size > MAX_DIGEST_BYTES || at + size > bytes.length) return undefined;
  return { bytes: bytes.subarray(0, at + size), codec, hash, digest: bytes.subarray(at, at + size) };
}

const Major = { bytes: 2, text: 3, list: 4, map: 5, tag: 6 } as const;
const LINK_TAG = 42;

class Scan {
  readonly links: string[] = [];
  fields = 0;
  cids = 0;

  visit(data: Uint8Array): void {
    let [at, major] = [0, 0];
    const take = (length: number): number => {
      if (at + length > data.length) fail('serialization');
      at += length;
      return at - length;
    };
    /** Sets `major`, and gives the number that goes with it. */
    const header = (): bigint | number => {
      const first = data[take(1)] as number;
      const low = first & 0x1f;
      major = first >> 5;
      if (low < 24) return low;
      if (low > 27) fail('serialization');
      const digits = data.subarray(take(2 ** (low - 24)), at);
      return digits.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
    };
    for (let remaining = 1n; remaining > 0n; ) {
      remaining--;
      this.fields++;
      const argument = header();
      if (major === Major.bytes || major === Major.text) take(Number(argument));
      else if (major === Major.list) remaining += BigInt(argument);
      else if (major === Major.map) remaining += 2n * BigInt(argument);
      else if (major === Major.tag && Number(argument) !== LINK_TAG) remaining++;
      else if (major === Major.tag) {
        this.cids++;
        const length = Number(header());
        if ((major as number) !== Major.bytes) fail('serialization');
        this.#link(data.subarray(take(length), at));
      }
      if (remaining >> 64n) fail('serialization');
    }
    if (at < data.length) fail('serialization');
  }

  #link(content: Uint8Array): void {
    const cid = content[0] === 0 ? leadingCid(content.subarray(1)) : undefined;
    if (!cid || cid.bytes.length !== content.length - 1) fail('serialization');
    if (IGNORED_CODECS.includes(cid.codec)) return;
    if (!ALLOWED_CODECS.includes(cid.codec)) fail('notFound');
    if (cid.hash === BLAKE2B_256 && cid.digest.length === 32) this.links.push(keyOf(cid.bytes));
    else if (cid.hash !== IDENTITY) fail('notFound');
    else if (cid.codec === DAG_CBOR) this.visit(cid.digest);
  }
}

/** The keys of a block's links. The search is paid for even if it fails. */
export function scanLinks(codec: number, data: Uint8Array, gas: GasTracker): string[] {
  if (codec !== DAG_CBOR) return [];
  const scan = new Scan();
  try {
    scan.visit(data);
  } finally {
    gas.charge(PRICES.scan(scan.fields, scan.cids));
  }
  return scan.links;
}
