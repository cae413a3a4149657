/** Compares a contract's code with what a compiler made of a source. */
import { ethHex } from '../bytes.ts';

export interface BuildMatch {
  /** Whether the metadata agrees too. Its hash covers the source's text, comments and settings. */
  readonly sameMetadata: boolean;
  /** What the deployment filled in, which no build can vouch for: immutables, and the addresses of libraries. */
  readonly filled: readonly string[];
}

const PUSH1 = 0x60;
const PUSH20 = 0x73;
const PUSH32 = 0x7f;
/** The end of solc's code: a CBOR map of the metadata's IPFS hash and the compiler's version, then its length. */
const METADATA = /(?<=a264697066735822)[0-9a-f]{68}(?=64736f6c6343[0-9a-f]{6}0033$)/;

/** Solc leaves an immutable as a whole word of zeros, and a library as a name. A library's own address leads its code. */
function isBlank(opcode: number, operand: string, at: number): boolean {
  const isZero = /^0+$/.test(operand);
  return opcode === PUSH32 ? isZero : opcode === PUSH20 && (operand.startsWith('__') || (isZero && at === 0));
}

/** `built` is the deployed code in the compiler's hex, without `0x`. */
export function matchBuild(code: Uint8Array, built: string): BuildMatch | undefined {
  const actual = ethHex(code).slice(2);
  if (!actual || actual.length !== built.length) return undefined;
  const wanted = built.toLowerCase();
  const end = METADATA.test(actual) && METADATA.test(wanted) ? actual.search(METADATA) : actual.length;
  const filled = new Set<string>();
  for (let at = 0; at < end; ) {
    const opcode = code[at / 2] as number;
    const next = Math.min(end, at + 2 + (opcode >= PUSH1 && opcode <= PUSH32 ? 2 * (opcode - PUSH1 + 1) : 0));
    const [operand, expected] = [actual, wanted].map((hex) => hex.slice(at + 2, next)) as [string, string];
    if (actual.slice(at, at + 2) !== wanted.slice(at, at + 2)) return undefined;
    if (operand !== expected) {
      if (!isBlank(opcode, expected, at)) return undefined;
      filled.add(`0x${operand}`);
    }
    at = next;
  }
  return { sameMetadata: actual.slice(end) === wanted.slice(end), filled: [...filled] };
}
