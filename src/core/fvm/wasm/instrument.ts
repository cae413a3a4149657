/**
 * Rewrites an actor so that it counts gas and stack exactly as it would after the FVM's two passes. The
 * code that results is not the FVM's: it also hands its memory's size and its globals to the host, so
 * that an instance can be used again.
 */
import { WASM_PRICES } from '../kernel/prices.ts';
import { GLOBALS, HELPERS, HOST, IMPORTS, type Places, placesIn, writeCharge, writeGuardedCall } from './additions.ts';
import { type Analysis, analyse, type Edit, GUARD_MILLIGAS } from './analyse.ts';
import { Reader, Writer } from './binary.ts';
import { type Export, type FunctionType, HEADER_BYTES, type Module, typeOfFunction } from './module.ts';
import { F32, FUNCTION_TYPE, I64, Kind, Op, Section } from './opcodes.ts';

/** The order in which sections must stand. */
const ORDER = [
  Section.type,
  Section.import,
  Section.function,
  Section.table,
  Section.memory,
  Section.global,
  Section.export,
  Section.element,
  Section.dataCount,
  Section.code,
  Section.data,
];

function writeEdit(code: Writer, edit: Edit, places: Places, stackCostOf: (callee: number) => number): void {
  switch (edit.kind) {
    case 'charge':
      writeCharge(code, places, edit.milligas);
      break;
    case 'charge-each':
      code.byte(Op.i64Const).signed(edit.milligas).op(Op.call, places.chargeEach);
      break;
    case 'call':
      writeGuardedCall(code, places, edit.callee, stackCostOf(edit.callee));
      break;
    case 'canonical-nan':
      code.op(Op.call, edit.type === F32 ? places.canonicalF32 : places.canonicalF64);
      break;
    case 'memory-size':
      code.op(Op.globalGet, places.pages);
      break;
    case 'memory-grow':
      code.op(Op.call, places.grow);
  }
}

/** The bodies of the module's own functions, then of the helpers, then of the wrappers around `wrapped`. */
function bodiesOf(module: Module, places: Places, wrapped: readonly number[]): Uint8Array[] {
  const imported = module.imports.length;
  const analyses = module.bodies.map((body, i) => analyse(module, body, typeOfFunction(module, imported + i)));
  const stackCostOf = (callee: number): number => (analyses[callee - imported] as Analysis).stackCost;
  const added = (write: (code: Writer) => void): Uint8Array => {
    const withoutLocals = new Writer().unsigned(0);
    write(withoutLocals);
    return withoutLocals.byte(Op.end).finish();
  };
  const own = module.bodies.map((body, i) => {
    const code = new Writer();
    let copied = 0;
    for (const edit of (analyses[i] as Analysis).edits) {
      writeEdit(code.bytes(body.subarray(copied, edit.start)), edit, places, stackCostOf);
      copied = edit.end;
    }
    return code.bytes(body.subarray(copied)).finish();
  });
  const wrappers = wrapped.map((callee) =>
    added((code) => {
      const { params } = typeOfFunction(module, callee);
      writeCharge(code, places, (params.length + 1) * WASM_PRICES.instruction + GUARD_MILLIGAS);
      for (const index of params.keys()) code.op(Op.localGet, index);
      writeGuardedCall(code, places, callee, stackCostOf(callee));
    }),
  );
  return [...own, ...HELPERS.map((helper) => added((code) => helper.write(code, places))), ...wrappers];
}

/**
 * The result exports `invoke`, `memory`, the added globals by their names, and the module's own mutable
 * globals by their indexes. `bytes` must be valid, or they could name the additions.
 */
export function instrument(bytes: Uint8Array, module: Module, invoke: number): Uint8Array {
  const places = placesIn(module);
  // A function that is entered from outside, or through the table, has no caller to guard it. It gets a wrapper.
  const entered = [invoke, ...module.elements.flatMap(({ functions }) => functions)];
  const wrapped = [...new Set(entered)].filter((index) => index >= module.imports.length);
  const wrappers = new Map(wrapped.map((index, i) => [index, places.charge + HELPERS.length + i]));
  const entryOf = (index: number): number => wrappers.get(index) ?? index;

  const sections = new Map(module.sections);
  function put<T>(id: number, keep: boolean, items: readonly T[], write: (section: Writer, item: T) => void): void {
    const old = new Reader((keep && sections.get(id)) || Uint8Array.of(0));
    const section = new Writer().unsigned(old.unsigned() + items.length).bytes(old.bytes.subarray(old.at));
    for (const item of items) write(section, item);
    sections.set(id, section.finish());
  }

  const types: FunctionType[] = [...IMPORTS, ...HELPERS].map(({ type }) => type);
  const typeIndex = ({ type }: { readonly type: FunctionType }): number => module.types.length + types.indexOf(type);
  const functions = [...HELPERS.map(typeIndex), ...wrapped.map((index) => module.functions[index] as number)];
  const exports: Export[] = [
    { name: 'invoke', kind: Kind.function, index: entryOf(invoke) },
    { name: 'memory', kind: Kind.memory, index: 0 },
    ...GLOBALS.map(({ name }) => ({ name, kind: Kind.global, index: places[name] })),
    ...module.globals.flatMap(({ mutable }, index) => (mutable ? { name: `${index}`, kind: Kind.global, index } : [])),
  ];
  put(Section.type, true, types, (section, { params, results }) =>
    section.byte(FUNCTION_TYPE).sized(Uint8Array.from(params)).sized(Uint8Array.from(results)),
  );
  put(Section.import, true, IMPORTS, (section, added) =>
    section.name(HOST).name(added.name).byte(Kind.function).unsigned(typeIndex(added)),
  );
  put(Section.function, true, functions, (section, type) => section.unsigned(type));
  put(Section.global, true, GLOBALS, (section, { type }) =>
    section.bytes([type, 1, type === I64 ? Op.i64Const : Op.i32Const, 0, Op.end]),
  );
  put(Section.export, false, exports, (section, { name, kind, index }) =>
    section.name(name).byte(kind).unsigned(index),
  );
  put(Section.element, false, module.elements, (section, { offset, functions }) =>
    section
      .unsigned(0)
      .bytes(offset)
      .list(functions, (index) => section.unsigned(entryOf(index))),
  );
  put(Section.code, false, bodiesOf(module, places, wrapped), (section, body) => section.sized(body));

  const result = new Writer().bytes(bytes.subarray(0, HEADER_BYTES));
  for (const id of ORDER) {
    const section = sections.get(id);
    if (section) result.byte(id).sized(section);
  }
  return result.finish();
}
