/** Every way to alter, drop or repeat one field of a source's answer. */
import { flipped } from './sources.ts';

export interface Alteration {
  /** The way to the field, with `[]` for any index, and what is done to it. Alterations of one shape are alike. */
  readonly shape: string;
  /** The changed answer. `pick(n)` chooses among n. */
  apply(pick: (n: number) => number): any;
}

function otherDigit(text: string, at: number): string {
  return text.slice(0, at) + (text[at] === '1' ? '2' : '1') + text.slice(at + 1);
}

function ofLeaf(value: any): Record<string, Alteration['apply']> {
  if (value instanceof Uint8Array) {
    return {
      alter: (pick) => (value.length ? flipped(value, pick(value.length)) : Uint8Array.of(1)),
      drop: () => new Uint8Array(),
      repeat: () => Uint8Array.from([...value, ...value]),
    };
  }
  if (typeof value === 'string') {
    // An ABI word's meaning is in its last digits.
    const lastOfWord = (pick) => Math.min(value.length, 64 * (1 + pick(Math.ceil(value.length / 64)))) - 1;
    return {
      alter: (pick) => otherDigit(value, pick(value.length)),
      'alter a word': (pick) => otherDigit(value, lastOfWord(pick)),
      drop: () => '',
      repeat: () => value + value,
    };
  }
  if (typeof value === 'bigint') return { raise: () => value + 1n, lower: () => value - 1n, drop: () => 0n };
  if (typeof value === 'number') return { raise: () => value + 1, lower: () => value - 1, drop: () => 0 };
  return {};
}

export function* alterations(value: any, path = '', put = (changed: any) => changed): Generator<Alteration> {
  if (Array.isArray(value)) {
    if (value.length) yield { shape: `${path} empty`, apply: () => put([]) };
    if (value.length > 1) yield { shape: `${path} reverse`, apply: () => put(value.toReversed()) };
    for (const [at, item] of value.entries()) {
      // Events and their attributes differ by name, not by place.
      const here = `${path}[${typeof (item?.key ?? item?.type) === 'string' ? (item.key ?? item.type) : ''}]`;
      yield { shape: `${here} drop`, apply: () => put(value.toSpliced(at, 1)) };
      yield { shape: `${here} repeat`, apply: () => put(value.toSpliced(at, 0, item)) };
      yield* alterations(item, here, (changed) => put(value.with(at, changed)));
    }
  } else if (value?.constructor === Object) {
    for (const [key, field] of Object.entries(value)) {
      yield* alterations(field, `${path}.${key}`, (changed) => put({ ...value, [key]: changed }));
    }
  } else {
    for (const [name, change] of Object.entries(ofLeaf(value))) {
      yield { shape: `${path} ${name}`, apply: (pick) => put(change(pick)) };
    }
  }
}
