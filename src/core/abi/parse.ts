/** Checks an ABI that a person brought, so that decoding can rely on every type in it. */
import * as Abi from 'ox/Abi';
import { InputError, messageOf } from '../verdict.ts';
import type { AbiEntry, Parameter } from './entries.ts';

const MAX_ENTRIES = 10_000;
const MAX_DEPTH = 16;
const MAX_PARAMETERS = 1024;
const MAX_STRUCTS = 200;
const MAX_SIGNATURE = 8192;
const NAME = /^[A-Za-z_$][\w$]{0,255}$/;
const TYPE =
  /^(address|bool|string|function|tuple|bytes|u?int|u?fixed)(\d{1,3})?(x\d{1,2})?((?:\[(?:[1-9]\d{0,8})?\]){0,8})$/;
const UNNAMED = ['constructor', 'fallback', 'receive'];
const MUTABILITIES = ['pure', 'view', 'nonpayable', 'payable'] as const;

type Fields = Readonly<Record<string, unknown>>;

const quote = (value: unknown): string => (typeof value === 'string' ? JSON.stringify(value.slice(0, 80)) : 'nothing');
const isTrue = (value: unknown): boolean => String(value).toLowerCase() === 'true';

function fieldsOf(value: unknown, place: string): Fields {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new InputError(`${place} must be an object.`);
  }
  return value as Fields;
}

function parseType(text: unknown, place: string): string {
  const [, base = '', size, places = '', arrays] = (typeof text === 'string' && TYPE.exec(text.trim())) || [];
  const bits = Number(size ?? 256);
  const sized = bits % 8 === 0 && bits >= 8 && bits <= 256;
  if (base.endsWith('int') && sized && !places) return `${base}${bits}${arrays}`;
  if (base.endsWith('fixed') && sized) return `${base}${size ? `${bits}${places}` : '128x18'}${arrays}`;
  if (base === 'bytes' && size && !places && bits >= 1 && bits <= 32) return `bytes${bits}${arrays}`;
  if (base && !size && !places) return `${base}${arrays}`;
  throw new InputError(`${place} has ${quote(text)} as its type, which is no Solidity type.`);
}

function parseParameters(list: unknown, place: string, budget: { left: number }, depth = 0): Parameter[] {
  if (list === undefined || list === null) return [];
  if (!Array.isArray(list)) throw new InputError(`${place} must be a list.`);
  if (depth > MAX_DEPTH) throw new InputError(`${place} is nested deeper than ${MAX_DEPTH} levels.`);
  budget.left -= list.length;
  if (budget.left < 0) throw new InputError(`${place} passes the limit of ${MAX_PARAMETERS} parameters for one entry.`);
  return list.map((item, i) => {
    const here = `${place}[${i}]`;
    const fields = fieldsOf(item, here);
    const type = parseType(fields.type, here);
    const name = fields.name ?? '';
    if (typeof name !== 'string' || (name && !NAME.test(name))) throw new InputError(`${here} has an invalid name.`);
    const components =
      type.startsWith('tuple') && parseParameters(fields.components, `${here}.components`, budget, depth + 1);
    if (components && !components.length) throw new InputError(`${here} is a tuple without components.`);
    return { name, type, ...(components && { components }), ...(isTrue(fields.indexed) && { indexed: true }) };
  });
}

/**
 * The functions of a library take enums and contracts under their names, as in `Tides.Phase`. No
 * transaction calls one, and their selectors are made in another way, so they are left out.
 */
function hasNamedType(parameters: unknown, depth = 0): boolean {
  if (!Array.isArray(parameters) || depth > MAX_DEPTH) return false;
  return parameters.some((parameter) => {
    const { type, internalType, components } = (parameter ?? {}) as Fields;
    if (typeof type !== 'string' || TYPE.test(type.trim())) return hasNamedType(components, depth + 1);
    return (
      /^(enum|contract|struct) /.test(typeof internalType === 'string' ? internalType : '') ||
      /^[\w$]+\.[\w$]| storage$/.test(type)
    );
  });
}

function parseEntry(item: unknown, place: string): AbiEntry[] {
  const fields = fieldsOf(item, place);
  // Early compilers left the type of a function out, and said `constant` for `view`.
  const type = fields.type ?? 'function';
  if (UNNAMED.includes(type as string)) return [];
  if (type !== 'function' && type !== 'event' && type !== 'error') {
    throw new InputError(`${place} has ${quote(type)} as its type, where function, event or error belongs.`);
  }
  if (type === 'function' && (hasNamedType(fields.inputs) || hasNamedType(fields.outputs))) return [];
  const { name } = fields;
  if (typeof name !== 'string' || !NAME.test(name)) throw new InputError(`${place} has no valid name.`);
  const older = isTrue(fields.constant) ? 'view' : isTrue(fields.payable) ? 'payable' : 'nonpayable';
  const budget = { left: MAX_PARAMETERS };
  return [
    {
      type,
      name,
      inputs: parseParameters(fields.inputs, `${place} (${name}), inputs`, budget),
      outputs: parseParameters(fields.outputs, `${place} (${name}), outputs`, budget),
      stateMutability: MUTABILITIES.find((known) => known === fields.stateMutability) ?? older,
      ...(isTrue(fields.anonymous) && { anonymous: true }),
    },
  ];
}

function requireFew(items: readonly unknown[], what: string): void {
  if (items.length > MAX_ENTRIES) throw new InputError(`${what} has more than ${MAX_ENTRIES} entries.`);
}

/** Reads a JSON ABI. `what` names it in errors, which go on to give the place. */
export function parseAbiEntries(items: readonly unknown[], what: string): AbiEntry[] {
  requireFew(items, what);
  return items.flatMap((item, i) => parseEntry(item, `${what}, entry ${i + 1}`));
}

/** The library writes every use of a struct out in full, which a few lines can make astronomically large. */
function requireSmallStructs(structs: readonly string[], what: string): void {
  if (structs.length > MAX_STRUCTS) throw new InputError(`${what} has more than ${MAX_STRUCTS} structs.`);
  const members = new Map<string, string[]>();
  for (const text of structs) {
    const [head = '', body = ''] = text.split('{');
    members.set(
      head.slice('struct'.length).trim(),
      body.split(';').flatMap((field) => /[\w$]+/.exec(field) ?? []),
    );
  }
  for (const name of members.keys()) {
    const pending = [name];
    for (let count = 0; pending.length; count++) {
      if (count > MAX_PARAMETERS)
        throw new InputError(`${what}: struct ${name.slice(0, 80)} passes the limit of ${MAX_PARAMETERS} fields.`);
      pending.push(...(members.get(pending.pop() as string) ?? []));
    }
  }
}

/** Reads Solidity's notation, one declaration a line, as viem and ethers write it. Structs are allowed. */
export function parseSignatures(lines: readonly string[], what: string): AbiEntry[] {
  requireFew(lines, what);
  const declarations = lines
    .map((line, i) => ({
      text: line.replace(/\s+/g, ' ').trim().replace(/;$/, '').trimEnd(),
      place: `${what}, line ${i + 1}`,
    }))
    .filter(({ text }) => text && !/^(\/\/|#)/.test(text));
  const long = declarations.find(({ text }) => text.length > MAX_SIGNATURE);
  if (long) throw new InputError(`${long.place} is longer than ${MAX_SIGNATURE} characters.`);
  const isStruct = (text: string): boolean => text.startsWith('struct ');
  const structs = declarations.map(({ text }) => text).filter(isStruct);
  requireSmallStructs(structs, what);
  const named = declarations.filter(({ text }) => !isStruct(text));
  const parse = (texts: readonly string[]): readonly unknown[] => Abi.from([...structs, ...texts] as string[]);
  if (!named.length) return [];
  let items: readonly unknown[];
  try {
    items = parse(named.map(({ text }) => text));
  } catch {
    // The library does not say which declaration it refused.
    items = named.flatMap(({ text, place }) => {
      try {
        return parse([text]);
      } catch (error) {
        throw new InputError(
          `${place} is not a Solidity declaration: ${messageOf(error).split('\n')[0]?.slice(0, 160)}`,
        );
      }
    });
  }
  return items.flatMap((item, i) => parseEntry(item, named[i]?.place ?? what));
}
