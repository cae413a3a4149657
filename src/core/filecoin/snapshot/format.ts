/** The containers that a CAR comes in. It imports no decoder, so a page can use it without loading one. */
import { equalBytes } from '../../bytes.ts';

export type Container = 'car' | 'zstd' | 'forest' | 'fendermint-parts';

export const FRAME_MAGIC = Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd);

export const isSkippable = (magic: Uint8Array): boolean =>
  (magic[0] as number) >> 4 === 5 && equalBytes(magic.subarray(1, 4), Uint8Array.of(0x2a, 0x4d, 0x18));

/** Tells a CAR from a text file by its first bytes: zstd's magic, or a short length and then a small CBOR map. */
export function looksLikeCar(start: Uint8Array): boolean {
  const map = start[(start[0] as number) < 0x80 ? 1 : 2];
  return equalBytes(start.subarray(0, 4), FRAME_MAGIC) || map === 0xa1 || map === 0xa2;
}

const CONTAINER_WORDS: Readonly<Record<Container, string>> = {
  car: '',
  zstd: ' in zstd',
  forest: " in zstd, with Forest's index",
  'fendermint-parts': ' in parts',
};

export const describeFormat = ({ carVersion, container }: { carVersion: number; container: Container }): string =>
  `CARv${carVersion}${CONTAINER_WORDS[container]}`;
