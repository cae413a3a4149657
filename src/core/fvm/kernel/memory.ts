/** An actor's memory as a syscall sees it (`syscalls/context.rs`). A range outside it is an illegal argument. */
import { utf8 } from '@scure/base';
import { NO_BYTES } from '../../bytes.ts';
import { type Address, isAddress } from '../address.ts';
import { FatalError, fail } from './errors.ts';
import { leadingCid, type RawCid } from './links.ts';

export const PAGE_BYTES = 65_536;

export interface ActorMemory {
  /** Valid until the actor, or one that it calls, runs again. */
  readonly bytes: Uint8Array;
}

export class Memory {
  #source: ActorMemory = { bytes: NO_BYTES };

  attach(source: ActorMemory): void {
    this.#source = source;
  }

  holds(at: number, length: number): boolean {
    return at + length <= this.#source.bytes.length;
  }

  /** A view, not a copy. */
  range(at: number, length: number): Uint8Array {
    return this.holds(at, length) ? this.#source.bytes.subarray(at, at + length) : fail('illegalArgument');
  }

  cid(at: number): RawCid {
    return leadingCid(this.#source.bytes.subarray(at)) ?? fail('illegalArgument');
  }

  address(at: number, length: number): Address {
    const bytes = this.range(at, length);
    return isAddress(bytes) ? bytes.slice() : fail('illegalArgument');
  }
}

/** Copies `bytes` to the start of an actor's buffer, and gives their length. */
export function copyOut(buffer: Uint8Array, bytes: Uint8Array): number {
  if (bytes.length > buffer.length) fail('bufferTooSmall');
  buffer.set(bytes);
  return bytes.length;
}

export function textOf(bytes: Uint8Array): string {
  try {
    return utf8.encode(bytes);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    return fail('illegalArgument');
  }
}

/** A field of what a syscall returns. */
export type Field = number | bigint | Uint8Array;

/** Writes a packed, little-endian structure. */
export function writeFields(buffer: Uint8Array, sizes: readonly number[], fields: readonly Field[]): void {
  const view = new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
  let at = 0;
  for (const [i, size] of sizes.entries()) {
    const field = fields[i] as Field;
    if (field instanceof Uint8Array) buffer.set(field, at);
    else if (size === 4) view.setUint32(at, Number(field), true);
    else {
      const value = BigInt(field);
      if (value >> 128n) throw new FatalError('an amount does not fit 128 bits');
      view.setBigUint64(at, value, true);
      if (size === 16) view.setBigUint64(at + 8, value >> 64n, true);
    }
    at += size;
  }
}
