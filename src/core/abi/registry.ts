/**
 * Finds the meaning of calls, logs and errors. Nothing on a chain proves an ABI: a decoding is a
 * reading of proven bytes, and always names the ABI that it came from.
 */
import { ethHex, type Hex } from '../bytes.ts';
import type { Log } from '../ipc/logs.ts';
import { BUILT_IN_ABIS } from './built-in.ts';
import { type AbiEntry, type ContractAbi, selectorOf, signatureOf } from './entries.ts';
import { type AbiValue, decodeTopic, decodeValues, formatValues } from './values.ts';

export interface Decoded {
  /** The name of the ABI. */
  readonly abi: string;
  readonly entry: AbiEntry;
  readonly name: string;
  readonly signature: string;
  readonly args: readonly AbiValue[];
  /** It fits both token standards, and nothing told them apart. Its names give both. */
  readonly ambiguous?: true;
}

/** These share `transferFrom` and `approve`, whose last argument is an amount in one and a token's id in the other. */
const TOKEN_STANDARDS = ['ERC-20', 'ERC-721'] as const;
export type TokenStandard = (typeof TOKEN_STANDARDS)[number];

export interface DecodedRevert extends Decoded {
  /** The reason of `Error`, the meaning of a `Panic`, or a custom error with its arguments. Text from the chain. */
  readonly text: string;
}

interface Candidate {
  readonly abi: ContractAbi;
  readonly entry: AbiEntry;
}

const PANICS: Readonly<Record<number, string>> = {
  0: 'a generic panic',
  1: 'an assertion failed',
  17: 'arithmetic overflow or underflow',
  18: 'division by zero',
  33: 'a value is outside its enum',
  34: 'a byte array in storage is badly encoded',
  49: 'pop from an empty array',
  50: 'an index is out of bounds',
  65: 'too much memory',
  81: 'a call to an unset function',
};

/** Such as `transfer(to: 0x…, value: 5)`. */
export const formatDecoded = ({ name, args }: Decoded): string => `${name}(${formatValues(args)})`;

function revertText(decoded: Decoded): string {
  const [first] = decoded.args;
  if (decoded.signature === 'Error(string)' && first?.kind === 'string') return first.value;
  if (decoded.signature === 'Panic(uint256)' && first?.kind === 'integer') {
    return `Panic 0x${first.value.toString(16)}: ${PANICS[Number(first.value)] ?? 'an unknown code'}`;
  }
  return formatDecoded(decoded);
}

function eventArguments({ inputs, anonymous }: AbiEntry, log: Log): AbiValue[] | undefined {
  const topics = log.topics.slice(anonymous ? 0 : 1);
  const plain = inputs.filter(({ indexed }) => !indexed);
  // ERC-20 and ERC-721 share their topics, and differ only in what is indexed.
  const values = topics.length === inputs.length - plain.length ? decodeValues(plain, log.data) : undefined;
  if (!values) return undefined;
  const args = inputs.map((input) =>
    input.indexed ? decodeTopic(input, topics.shift() as Uint8Array) : values.shift(),
  );
  return args.every((value) => value !== undefined) ? args : undefined;
}

/** The constants of up to four bytes that code pushes. Compilers dispatch on selectors that way. */
function pushedSelectors(code: Uint8Array): Set<Hex> {
  const selectors = new Set<Hex>();
  for (let at = 0; at < code.length; at++) {
    const size = (code[at] as number) - 0x5f;
    if (size < 1 || size > 32) continue;
    if (size <= 4)
      selectors.add(
        `0x${ethHex(code.subarray(at + 1, at + 1 + size))
          .slice(2)
          .padStart(8, '0')}`,
      );
    at += size;
  }
  return selectors;
}

/** The standard of whose functions the code selects more. A proxy selects none. */
export function tokenStandardOf(code: Uint8Array): TokenStandard | undefined {
  const selectors = pushedSelectors(code);
  const [fungible = 0, unique = 0] = TOKEN_STANDARDS.map((standard) => {
    const entries = BUILT_IN_ABIS.find(({ name }) => name === standard)?.entries ?? [];
    return entries.filter((entry) => entry.type === 'function' && selectors.has(selectorOf(entry))).length;
  });
  return fungible === unique ? undefined : fungible > unique ? 'ERC-20' : 'ERC-721';
}

export class AbiRegistry {
  /** The user's, then the built-in ones. */
  readonly abis: readonly ContractAbi[];
  readonly #bySelector = new Map<string, Candidate[]>();

  constructor(added: readonly ContractAbi[] = [], builtIn: readonly ContractAbi[] = BUILT_IN_ABIS) {
    this.abis = [...added, ...builtIn];
    for (const abi of this.abis) {
      for (const entry of abi.entries) {
        const key = `${entry.type} ${entry.anonymous ? 'anonymous' : selectorOf(entry)}`;
        const candidates = this.#bySelector.get(key) ?? [];
        candidates.push({ abi, entry });
        this.#bySelector.set(key, candidates);
      }
    }
  }

  /** `address` is the 20 bytes of the contract: an ABI that is tied to it is tried first. */
  decodeCall(data: Uint8Array, address?: Uint8Array, standard?: TokenStandard): Decoded | undefined {
    const first = this.#decodeSelected('function', data, address);
    const candidates = this.#candidates(`function ${ethHex(data.subarray(0, 4))}`, address);
    if (first?.abi !== 'ERC-20' || (address && candidates.some(({ abi }) => isTied(abi, address)))) return first;
    const other = firstFit(
      candidates.filter(({ abi }) => abi.name === 'ERC-721'),
      (entry) => decodeValues(entry.inputs, data.subarray(4)),
    );
    if (!other || standard) return standard === 'ERC-721' ? (other ?? first) : first;
    const either = (a: string, b = a): string => (a === b ? a : `${a} or ${b}`);
    const args = first.args.map((arg, at) => ({ ...arg, name: either(arg.name, other.args[at]?.name) }));
    return { ...first, abi: either(first.abi, other.abi), args, ambiguous: true };
  }

  /** The return values of a decoded call. */
  decodeOutput(call: Pick<Decoded, 'entry'>, data: Uint8Array): AbiValue[] | undefined {
    return call.entry.outputs.length || !data.length ? decodeValues(call.entry.outputs, data) : undefined;
  }

  decodeRevert(data: Uint8Array, address?: Uint8Array): DecodedRevert | undefined {
    const decoded = this.#decodeSelected('error', data, address);
    return decoded && { ...decoded, text: revertText(decoded) };
  }

  decodeLog(log: Log): Decoded | undefined {
    const named = log.topics[0] ? this.#candidates(`event ${ethHex(log.topics[0])}`, log.address) : [];
    // An anonymous event would fit almost any log, so it counts only for the contracts of its ABI.
    const anonymous = this.#candidates('event anonymous').filter(({ abi }) => isTied(abi, log.address));
    return firstFit([...named, ...anonymous], (entry) => eventArguments(entry, log));
  }

  /** The ABIs that describe a contract: those tied to it, then those whose functions its code all selects. */
  abisOf(address: Uint8Array, code?: Uint8Array): ContractAbi[] {
    const selectors = pushedSelectors(code ?? new Uint8Array());
    const fits = ({ entries }: ContractAbi): boolean => {
      const functions = entries.filter(({ type }) => type === 'function');
      return functions.length > 0 && functions.every((entry) => selectors.has(selectorOf(entry)));
    };
    const tied = this.abis.filter((abi) => isTied(abi, address));
    return [...tied, ...this.abis.filter((abi) => !tied.includes(abi) && fits(abi))];
  }

  /** The functions that a contract seems to have: all of the ABIs tied to it, and any known one that its code selects or that it routes. */
  functionsOf(address: Uint8Array, code?: Uint8Array, routed: readonly Hex[] = []): AbiEntry[] {
    const described = this.abisOf(address, code).flatMap(({ entries }) => entries);
    const selected = [...pushedSelectors(code ?? new Uint8Array()), ...routed].flatMap(
      (selector) => this.#candidates(`function ${selector}`)[0]?.entry ?? [],
    );
    const unique = new Map<string, AbiEntry>();
    for (const entry of [...described, ...selected]) {
      if (entry.type === 'function' && !unique.has(signatureOf(entry))) unique.set(signatureOf(entry), entry);
    }
    return [...unique.values()];
  }

  #candidates(key: string, address?: Uint8Array): readonly Candidate[] {
    const rank = ({ abi }: Candidate): number => (address && isTied(abi, address) ? 0 : 1);
    return (this.#bySelector.get(key) ?? []).toSorted((a, b) => rank(a) - rank(b));
  }

  #decodeSelected(type: 'function' | 'error', data: Uint8Array, address?: Uint8Array): Decoded | undefined {
    const candidates = this.#candidates(`${type} ${ethHex(data.subarray(0, 4))}`, address);
    return firstFit(candidates, (entry) => decodeValues(entry.inputs, data.subarray(4)));
  }
}

const isTied = (abi: ContractAbi, address: Uint8Array): boolean => !!abi.addresses?.includes(ethHex(address));

function firstFit(
  candidates: readonly Candidate[],
  decode: (entry: AbiEntry) => AbiValue[] | undefined,
): Decoded | undefined {
  for (const { abi, entry } of candidates) {
    const args = decode(entry);
    if (args) return { abi: abi.name, entry, name: entry.name, signature: signatureOf(entry), args };
  }
  return undefined;
}
