/** The parts of a valid module that the instrumenter needs. It refuses what lies outside the FVM's dialect. */
import { unsupported } from '../kernel/errors.ts';
import { Reader } from './binary.ts';
import { F32, F64, FUNCTION_TYPE, I32, I64, Kind, Op, Section } from './opcodes.ts';

export interface FunctionType {
  readonly params: readonly number[];
  readonly results: readonly number[];
}

export interface Import {
  readonly module: string;
  readonly name: string;
  readonly type: number;
}

export interface Export {
  readonly name: string;
  readonly kind: number;
  readonly index: number;
}

export interface Size {
  readonly initial: number;
  readonly maximum: number | undefined;
}

export interface Module {
  /** The content of each section, by its id. */
  readonly sections: ReadonlyMap<number, Uint8Array>;
  readonly types: readonly FunctionType[];
  readonly imports: readonly Import[];
  /** The type of each function. The imported ones come first. */
  readonly functions: readonly number[];
  readonly table: Size | undefined;
  readonly memory: Size | undefined;
  readonly globals: readonly { readonly mutable: boolean }[];
  readonly exports: readonly Export[];
  readonly elements: readonly { readonly offset: Uint8Array; readonly functions: readonly number[] }[];
  readonly bodies: readonly Uint8Array[];
}

export const HEADER_BYTES = 8;
const FUNCTION_REFERENCE = 0x70;
const KNOWN_SECTIONS: readonly number[] = Object.values(Section);

export function valueType(type: number): number {
  if (type === I32 || type === I64 || type === F32 || type === F64) return type;
  throw unsupported('values that are not numbers');
}

function readType(reader: Reader): FunctionType {
  if (reader.byte() !== FUNCTION_TYPE) throw unsupported('types that are not functions');
  const values = (): number[] => reader.list(() => valueType(reader.byte()));
  const [params, results] = [values(), values()];
  if (results.length > 1) throw unsupported('functions with several results');
  return { params, results };
}

function readImport(reader: Reader): Import {
  const [module, name] = [reader.name(), reader.name()];
  if (reader.byte() !== Kind.function) throw unsupported('imports that are not functions');
  return { module, name, type: reader.unsigned() };
}

function readSize(reader: Reader): Size {
  const flags = reader.byte();
  if (flags > 1) throw unsupported('shared or 64-bit memory');
  return { initial: reader.unsigned(), maximum: flags ? reader.unsigned() : undefined };
}

function readTable(reader: Reader): Size {
  if (reader.byte() !== FUNCTION_REFERENCE) throw unsupported('a table of anything but functions');
  return readSize(reader);
}

/** The bytes of an expression that is one constant. */
function readConstant(reader: Reader): Uint8Array {
  const start = reader.at;
  const opcode = reader.byte();
  if (opcode === Op.i32Const || opcode === Op.i64Const) reader.unsigned();
  else reader.take(opcode === Op.f32Const ? 4 : 8);
  if (opcode < Op.i32Const || opcode > Op.f64Const || reader.byte() !== Op.end) throw unsupported('computed constants');
  return reader.bytes.subarray(start, reader.at);
}

function readGlobal(reader: Reader): Module['globals'][number] {
  valueType(reader.byte());
  const mutable = reader.byte() === 1;
  readConstant(reader);
  return { mutable };
}

function readElement(reader: Reader): Module['elements'][number] {
  if (reader.unsigned() !== 0) throw unsupported('table entries that are not plain functions');
  return { offset: readConstant(reader), functions: reader.list(() => reader.unsigned()) };
}

export function parseModule(bytes: Uint8Array): Module {
  const sections = new Map<number, Uint8Array>();
  for (const reader = new Reader(bytes.subarray(HEADER_BYTES)); !reader.done; ) {
    const id = reader.byte();
    if (!KNOWN_SECTIONS.includes(id)) throw unsupported('a start function or exceptions');
    sections.set(id, reader.sized());
  }
  const list = <T>(id: number, item: (reader: Reader) => T): T[] =>
    new Reader(sections.get(id) ?? Uint8Array.of(0)).list(item);
  const types = list(Section.type, readType);
  const imports = list(Section.import, readImport);
  const [tables, memories] = [list(Section.table, readTable), list(Section.memory, readSize)];
  if (tables.length > 1 || memories.length > 1) throw unsupported('several memories or tables');
  return {
    sections,
    types,
    imports,
    functions: [...imports.map(({ type }) => type), ...list(Section.function, (reader) => reader.unsigned())],
    table: tables[0],
    memory: memories[0],
    globals: list(Section.global, readGlobal),
    exports: list(Section.export, (reader) => ({ name: reader.name(), kind: reader.byte(), index: reader.unsigned() })),
    elements: list(Section.element, readElement),
    bodies: list(Section.code, (reader) => reader.sized()),
  };
}

export const typeOfFunction = ({ types, functions }: Module, index: number): FunctionType =>
  types[functions[index] as number] as FunctionType;
