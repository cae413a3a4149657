/** Call data from what a person types for each argument. */
import * as AbiParameters from 'ox/AbiParameters';
import { type AbiEntry, type Parameter, selectorOf } from '../../../core/abi/entries.ts';
import { ethHex, type Hex, parseHex } from '../../../core/bytes.ts';
import { parseAddress, toEthAddress } from '../../../core/fvm/address.ts';
import { InputError } from '../../../core/verdict.ts';

const MAX_TEXT = 100_000;
const MAX_DEPTH = 16;

type Given = string | readonly Given[];

/** Reads a list in brackets or parentheses, whose items need quotes only if they hold punctuation. */
function parseList(text: string, what: string): Given {
  const open: Given[][] = [[]];
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|[[\]()]|[^\s,[\]()][^,[\]()]*/g)) {
    if ('[('.includes(token)) {
      const list: Given[] = [];
      open.at(-1)?.push(list);
      if (open.push(list) > MAX_DEPTH) throw new InputError(`${what} is nested too deeply.`);
    } else if ('])'.includes(token)) {
      if (open.length === 1) throw new InputError(`${what} closes a bracket that it never opened.`);
      open.pop();
    } else open.at(-1)?.push(/^".*"$/s.test(token) ? token.slice(1, -1).replace(/\\(.)/gs, '$1') : token.trim());
  }
  if (open.length > 1) throw new InputError(`${what} leaves a bracket open.`);
  const items = open[0] as Given[];
  return items.length === 1 && typeof items[0] !== 'string' ? (items[0] as Given) : items;
}

/** Decimal or hex, and `1.5e18` where that is whole. */
function parseInteger(type: string, text: string, what: string): bigint {
  const plain = text.replace(/[\s_]|,(?=\d{3}(\D|$))/g, '').toLowerCase();
  const [, sign, hex, whole, fraction = '', exponent = '0'] =
    /^(-?)(?:(0x[0-9a-f]{1,64})|(\d{1,80})(?:\.(\d{1,80}))?(?:e\+?(\d{1,2}))?)$/.exec(plain) ?? [];
  const zeros = Number(exponent) - fraction.length;
  if (sign === undefined || zeros < 0)
    throw new InputError(`${what} must be a whole number, such as 42, 0x2a or 1.5e18.`);
  const size = BigInt(hex ?? `${whole}${fraction}${'0'.repeat(zeros)}`);
  const value = sign ? -size : size;
  const fit = type.startsWith('u') ? BigInt.asUintN : BigInt.asIntN;
  if (fit(Number(/\d+/.exec(type)?.[0] ?? 256), value) !== value) throw new InputError(`${what} does not fit ${type}.`);
  return value;
}

function parseLeaf(type: string, text: string, what: string): unknown {
  if (type === 'string') return text;
  if (type.includes('int')) return parseInteger(type, text, what);
  if (type === 'bool') {
    if (/^\s*(true|false|1|0)\s*$/i.test(text)) return /true|1/i.test(text);
    throw new InputError(`${what} must be true or false.`);
  }
  if (type === 'address') {
    const eth = toEthAddress(parseAddress(text, what));
    if (!eth) throw new InputError(`${what} has no Ethereum form. Give its actor id (f0…) instead.`);
    return ethHex(eth);
  }
  if (!type.startsWith('bytes')) throw new InputError(`${what} has the type ${type}, which this form cannot encode.`);
  return ethHex(parseHex(text, what, type === 'bytes' ? undefined : Number(type.slice(5))));
}

const isList = ({ type }: Parameter): boolean => type === 'tuple' || type.endsWith(']');

function convert(parameter: Parameter, given: Given, what: string): unknown {
  const { type, components = [] } = parameter;
  if (isList(parameter) === (typeof given === 'string')) {
    throw new InputError(`${what} must be ${isList(parameter) ? 'a list in brackets' : 'one value'}.`);
  }
  if (typeof given === 'string') return parseLeaf(type, given, what);
  const [, element, count] = /^(.*)\[(\d*)\]$/.exec(type) ?? [];
  const length = element ? Number(count || given.length) : components.length;
  if (given.length !== length) throw new InputError(`${what} must have ${length} items, but has ${given.length}.`);
  return given.map((item, at) =>
    convert(
      element ? { ...parameter, type: element } : (components[at] as Parameter),
      item,
      `${what}, item ${at + 1},`,
    ),
  );
}

export function encodeCall(entry: AbiEntry, texts: readonly string[]): Hex {
  const values = entry.inputs.map((input, at) => {
    const [text, what] = [texts[at] ?? '', `The argument ${input.name || at + 1}`];
    if (text.length > MAX_TEXT) throw new InputError(`${what} is too long.`);
    return convert(input, isList(input) ? parseList(text, what) : text, what);
  });
  return `${selectorOf(entry)}${AbiParameters.encode(entry.inputs, values).slice(2)}`;
}
