/** Finds the deployed code of each contract in a compiler's output. */
import type { Blank, Build } from '../../../core/abi/build.ts';
import { isObject } from '../../../core/json.ts';

export interface Built extends Build {
  /** As the compiler gave them. */
  readonly abi?: unknown;
  readonly metadata?: unknown;
}

/** Enough for a build-info file: `output`, `contracts`, the source file, the contract. */
const MAX_DEPTH = 4;
const MAX_NAME = 80;

export const member = (value: unknown, key: string): unknown => (isObject(value) ? value[key] : undefined);
export const entriesOf = (value: unknown): [string, unknown][] => (isObject(value) ? Object.entries(value) : []);

/** `places` is solc's list of `{start, length}`. */
function blank(name: string, length: number, places: unknown): Blank {
  const starts = [places].flat().map((place) => Number(member(place, 'start')));
  return { name: name.slice(0, MAX_NAME), length, starts: starts.filter((at) => Number.isInteger(at) && at >= 0) };
}

function blanksIn(held: unknown, names: ReadonlyMap<string, string>): Pick<Build, 'immutables' | 'libraries'> {
  const [immutables, links] = ['immutableReferences', 'linkReferences'].map((key) => member(held, key));
  const libraries = entriesOf(links).flatMap(([, inFile]) => entriesOf(inFile));
  return {
    immutables: isObject(immutables)
      ? entriesOf(immutables).map(([id, places]) => blank(names.get(id) ?? 'An immutable', 32, places))
      : undefined,
    libraries: isObject(links) ? libraries.map(([name, places]) => blank(`Library ${name}`, 20, places)) : undefined,
  };
}

/** `names` holds those of immutables, by the ids that the compiler gave them. */
export function findBuilds(
  value: unknown,
  name: string,
  names: ReadonlyMap<string, string> = new Map(),
  depth = 0,
): Built[] {
  if (typeof value !== 'object' || !value || depth > MAX_DEPTH) return [];
  const held = member(member(value, 'evm') ?? value, 'deployedBytecode') ?? member(value, 'bin-runtime');
  const hex = member(held, 'object') ?? held;
  if (typeof hex !== 'string')
    return Object.entries(value).flatMap(([key, inner]) =>
      findBuilds(inner, key.split(':').at(-1) as string, names, depth + 1),
    );
  const code = hex.trim().toLowerCase().replace(/^0x/, '');
  const [abi, metadata] = [member(value, 'abi'), member(value, 'metadata')];
  return code ? [{ name: name.slice(0, MAX_NAME), code, ...blanksIn(held, names), abi, metadata }] : [];
}
