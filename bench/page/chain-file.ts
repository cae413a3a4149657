import { bytes, list, struct, text, uint } from '../../src/core/codec.ts';

export interface ChainFile {
  readonly chainId: string;
  readonly now: number;
  /** The hash of block 1. */
  readonly root: Uint8Array;
  readonly validators: Uint8Array;
  /** From block 1 up, each as it travels over libp2p. */
  readonly headers: readonly Uint8Array[];
}

export const chainFileCodec = struct<ChainFile>({
  chainId: text,
  now: uint,
  root: bytes,
  validators: bytes,
  headers: list(bytes, Number.MAX_SAFE_INTEGER),
});
