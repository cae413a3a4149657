/** Compares a contract's code with what a compiler made of a source. */
import { ethHex, type Hex } from '../bytes.ts';

/** An immutable or a library's address, which the deployment writes at each of `starts`. They count bytes. */
export interface Blank {
  readonly name: string;
  readonly length: number;
  readonly starts: readonly number[];
}

export interface Build {
  readonly name: string;
  /** The deployed code in lower-case hex without `0x`. It may hold the placeholders of libraries. */
  readonly code: string;
  /** Where the compiler does not say, every pushed word of zeros is taken for one. */
  readonly immutables?: readonly Blank[];
  readonly libraries?: readonly Blank[];
  /** The compiler was told to append no metadata, so whatever looks like it is the source's own data. */
  readonly bare?: boolean;
}

export interface BuildMatch<B extends Build = Build> {
  readonly build: B;
  /** The metadata holds a hash of the source's text and settings. Only the `same` one makes a match exact. */
  readonly metadata: 'same' | 'other' | 'none';
  /** What the deployment filled in, which no build can vouch for. */
  readonly filled: readonly { readonly name: string; readonly value: Hex }[];
}

const PUSH1 = 0x60;
const PUSH32 = 0x7f;
const ZERO_WORD = '00'.repeat(32);
/** A library's code begins by pushing its own address. */
const LIBRARY_START = `73${'00'.repeat(20)}3014`;
/** The CBOR map that ends solc's code, with any of: an IPFS or Swarm hash, `experimental`, and the compiler's version. */
const METADATA =
  /^a([1-3])(64697066735822.{68}|65627a7a723[01]5820.{64})?(6c6578706572696d656e74616cf5)?(64736f6c63(?:43(.{6})|78.{2,130}))?.{4}$/;

interface Metadata {
  readonly hex: string;
  readonly hashed: boolean;
  readonly version?: string;
}

function metadataOf(code: string): Metadata | undefined {
  const hex = code.slice(-4 - 2 * Number.parseInt(code.slice(-4), 16));
  const [, count, hash, experimental, solc, release] = METADATA.exec(hex) ?? [];
  const isWhole = hex.length === 4 + 2 * Number.parseInt(code.slice(-4), 16);
  if (!isWhole || Number(count) !== [hash, experimental, solc].filter(Boolean).length) return undefined;
  const parts = release?.match(/../g)?.map((byte) => Number.parseInt(byte, 16));
  return { hex, hashed: hash !== undefined, version: parts?.join('.') };
}

/** The release of solc that the code says it was made by. */
export const compilerOf = (code: Uint8Array): string | undefined => metadataOf(ethHex(code).slice(2))?.version;

function guessImmutables(code: string): Blank[] {
  const blanks: Blank[] = [];
  for (let at = 0; at < code.length; at += 2) {
    const opcode = Number.parseInt(code.slice(at, at + 2), 16);
    if (opcode === PUSH32 && code.startsWith(ZERO_WORD, at + 2))
      blanks.push({ name: 'An immutable', length: 32, starts: [at / 2 + 1] });
    if (opcode >= PUSH1 && opcode <= PUSH32) at += 2 * (opcode - PUSH1 + 1);
  }
  return blanks;
}

function guessLibraries(code: string): Blank[] {
  const starts = new Map<string, number[]>();
  for (const { 0: name, index } of code.matchAll(/__.{36}__/g))
    starts.set(name, [...(starts.get(name) ?? []), index / 2]);
  return [...starts.values()].map((one) => ({ name: 'A library', length: 20, starts: one }));
}

const blanksOf = ({ code, immutables, libraries }: Build): Blank[] => [
  ...(immutables ?? guessImmutables(code)),
  ...(libraries ?? guessLibraries(code)),
  ...(code.startsWith(LIBRARY_START) ? [{ name: "The library's own address", length: 20, starts: [1] }] : []),
];

const spliced = (hex: string, at: number, part: string): string =>
  hex.slice(0, at) + part + hex.slice(at + part.length);

/** `others` is the metadata of the contracts that were built with it, which a contract that creates them holds. */
function match<B extends Build>(actual: string, build: B, others: readonly string[]): BuildMatch<B> | undefined {
  const own = build.bare ? undefined : metadataOf(build.code);
  let wanted = build.code.slice(0, build.code.length - (own?.hex.length ?? 0));
  const [body, tail] = [actual.slice(0, wanted.length), actual.slice(wanted.length)];
  if (!wanted || body.length < wanted.length || (own ? metadataOf(tail)?.hex !== tail : tail)) return undefined;
  const filled = new Map<string, { name: string; value: Hex }>();
  for (const { name, length, starts } of blanksOf(build)) {
    // A constructor could write another value at each place, which no source would show.
    const [first = 0] = starts;
    const value = body.slice(2 * first, 2 * (first + length));
    for (const start of starts) wanted = spliced(wanted, 2 * start, value);
    if (starts.length) filled.set(`${name} ${value}`, { name, value: `0x${value}` });
  }
  const isSame = wanted === body && tail === own?.hex;
  for (const other of others) {
    for (let at = wanted.indexOf(other); at >= 0; at = wanted.indexOf(other, at + other.length)) {
      const held = body.slice(at, at + other.length);
      if (at % 2 === 0 && metadataOf(held)?.hex === held) wanted = spliced(wanted, at, held);
    }
  }
  if (wanted !== body) return undefined;
  const isHashed = own?.hashed && metadataOf(tail)?.hashed;
  return { build, metadata: isHashed ? (isSame ? 'same' : 'other') : 'none', filled: [...filled.values()] };
}

/** The one of a compiler's `builds` that gives this code, and an exact one before any other. */
export function matchBuilds<B extends Build>(code: Uint8Array, builds: readonly B[]): BuildMatch<B> | undefined {
  const actual = ethHex(code).slice(2);
  const others = builds.flatMap((build) => (build.bare ? [] : (metadataOf(build.code)?.hex ?? [])));
  const matches = builds.flatMap((build) => match(actual, build, others) ?? []);
  return matches.find(({ metadata }) => metadata === 'same') ?? matches[0];
}
