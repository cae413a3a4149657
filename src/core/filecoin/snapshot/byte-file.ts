import { concatBytes } from '../../bytes.ts';

/** A file on disk, or one that a page was given. */
export interface ByteFile {
  readonly name: string;
  readonly size: number;
  /** Gives fewer bytes than `length` only at the end of the file. It may use `scratch` to hold them. */
  read(offset: number, length: number, scratch?: Uint8Array): Promise<Uint8Array>;
  /** For a file that is made of several. */
  readonly parts?: readonly ByteFile[];
}

export const CHUNK_BYTES = 2 ** 20;

export function joinFiles(name: string, parts: readonly ByteFile[]): ByteFile {
  return {
    name,
    parts,
    size: parts.reduce((sum, { size }) => sum + size, 0),
    async read(offset, length, scratch) {
      const pieces: Uint8Array[] = [];
      let start = 0;
      for (const part of parts) {
        const [from, to] = [Math.max(offset - start, 0), Math.min(offset + length - start, part.size)];
        if (from < to) pieces.push(await part.read(from, to - from, pieces.length ? undefined : scratch));
        start += part.size;
      }
      return pieces.length === 1 ? (pieces[0] as Uint8Array) : concatBytes(...pieces);
    },
  };
}

/** The part that holds a byte of a joined file, and the byte's offset in it. */
export function locate(file: ByteFile, offset: number): { name: string; offset: number } {
  let rest = offset;
  for (const part of file.parts ?? []) {
    if (rest < part.size || part === file.parts?.at(-1)) return { name: part.name, offset: rest };
    rest -= part.size;
  }
  return { name: file.name, offset };
}

/** A chunk is valid only until the next is asked for: a fresh buffer for each would pile up faster than it is collected. */
export async function* chunksOf(
  file: ByteFile,
  from: number = 0,
  size: number = CHUNK_BYTES,
): AsyncGenerator<Uint8Array> {
  const scratch = new Uint8Array(Math.min(size, file.size));
  for (let at = from; at < file.size; at += size) yield await file.read(at, Math.min(size, file.size - at), scratch);
}
