/** Small actors, written as bytes. */
import { SYSCALLS } from '../../../src/core/fvm/kernel/syscalls/table.ts';
import { Writer } from '../../../src/core/fvm/wasm/binary.ts';
import { FUNCTION_TYPE, I32, I64, Kind, Op, Section } from '../../../src/core/fvm/wasm/opcodes.ts';

export type Code = number[];

export interface FunctionSpec {
  /** Its parameters and its result are all `i32`. */
  params: number;
  locals?: [count: number, type: number][];
  code: Code;
}

export interface ModuleSpec {
  imports?: string[];
  /** The first is `invoke`. */
  functions: FunctionSpec[];
  pages?: number;
  maxPages?: number;
  /** Mutable, and of type `i32`. */
  globals?: number[];
  table?: number[];
  exportsTable?: boolean;
  data?: [at: number, bytes: Uint8Array];
}

export const unsigned = (value: number): Code => [...new Writer().unsigned(value).finish()];
export const i32 = (value: number): Code => [Op.i32Const, ...new Writer().signed(value | 0).finish()];

export function i64(value: bigint): Code {
  const code: Code = [Op.i64Const];
  let rest = BigInt.asIntN(64, value);
  for (; rest >= 64n || rest < -64n; rest >>= 7n) code.push(Number(rest & 0x7fn) | 0x80);
  return [...code, Number(rest & 0x7fn)];
}

export const load32 = (at: number): Code => [...i32(at), 0x28, 0, 0];
export const store32 = (at: number, value: Code): Code => [...i32(at), ...value, 0x36, 0, 0];

/** A function with `n` parameters has type `n`. */
const OWN_TYPES = 4;

export function assemble(spec: ModuleSpec): Uint8Array {
  const { imports = [], functions, pages = 1, maxPages, globals = [], table, data } = spec;
  const module = new Writer().bytes([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]);
  function section<T>(id: number, items: T[], write: (out: Writer, item: T) => unknown) {
    const out = new Writer();
    module.byte(id).sized(out.list(items, (item) => write(out, item)).finish());
  }
  const signatures = imports.map((name) => {
    const syscall = SYSCALLS.get(name);
    return (syscall?.returns ? 'i' : '') + (syscall?.params ?? '');
  });
  const types = [...Array.from({ length: OWN_TYPES }, (_, count) => 'i'.repeat(count)), ...signatures];
  section(Section.type, types, (out, params) =>
    out
      .byte(FUNCTION_TYPE)
      .list([...params], (param) => out.byte(param === 'i' ? I32 : I64))
      .bytes([1, I32]),
  );
  section(Section.import, [...imports.entries()], (out, [index, name]) => {
    const [group, own] = name.split('.');
    out
      .name(group!)
      .name(own!)
      .op(Kind.function, OWN_TYPES + index);
  });
  section(Section.function, functions, (out, { params }) => out.unsigned(params));
  if (table) section(Section.table, [table], (out) => out.bytes([0x70, 0]).unsigned(table.length + 1));
  section(Section.memory, [pages], (out) => (maxPages ? out.op(1, pages).unsigned(maxPages) : out.op(0, pages)));
  section(Section.global, globals, (out, value) => out.bytes([I32, 1, ...i32(value), Op.end]));
  const exports: [string, number, number][] = [
    ['invoke', Kind.function, imports.length],
    ['memory', Kind.memory, 0],
  ];
  if (table && spec.exportsTable) exports.push(['table', Kind.table, 0]);
  section(Section.export, exports, (out, [name, kind, index]) => out.name(name).op(kind, index));
  if (table) {
    section(Section.element, [table], (out) => out.bytes([0, ...i32(0), Op.end]).list(table, (at) => out.unsigned(at)));
  }
  section(Section.code, functions, (out, { locals = [], code }) => {
    const body = new Writer();
    body.list(locals, ([count, type]) => body.unsigned(count).byte(type));
    out.sized(body.bytes(code).byte(Op.end).finish());
  });
  if (data) section(Section.data, [data], (out, [at, bytes]) => out.bytes([0, ...i32(at), Op.end]).sized(bytes));
  return module.finish().slice();
}

/** A number is an `i32`, a bigint an `i64`, and code leaves the value on the stack. */
export type Argument = number | bigint | Code;

const CONSTANTS_AT = 16_384;

/** An actor that makes one syscall after another. Their results and error numbers fill the start of its memory. */
export class Script {
  readonly code: Code = [];
  /** How far the results reach. */
  end = 0;
  readonly #imports: string[] = [];
  readonly #constants: number[] = [];

  /** Where these bytes are, and their length. */
  bytes(bytes: ArrayLike<number>): [number, number] {
    const at = CONSTANTS_AT + this.#constants.length;
    this.#constants.push(...Array.from(bytes));
    return [at, bytes.length];
  }

  /** Room for a syscall to write to, and its length. */
  buffer(length: number): [number, number] {
    this.end += length;
    return [this.end - length, length];
  }

  /** Gives the place of the result. */
  call(name: string, args: Argument[], resultAt?: number): number {
    if (!this.#imports.includes(name)) this.#imports.push(name);
    const size = SYSCALLS.get(name)?.returns?.reduce((sum, field) => sum + field);
    const [[errnoAt], [at]] = [this.buffer(4), this.buffer(size ?? 0)];
    const values = [...(size ? [resultAt ?? at] : []), ...args].flatMap((arg) =>
      typeof arg === 'number' ? i32(arg) : typeof arg === 'bigint' ? i64(arg) : arg,
    );
    this.code.push(...store32(errnoAt, [...values, Op.call, this.#imports.indexOf(name)]));
    return at;
  }

  /** Gives the code that loads the new block's handle. */
  create(codec: number, range: Argument[]): Code {
    return load32(this.call('ipld.block_create', [BigInt(codec), ...range]));
  }

  /** Gives the place of the block's CID. */
  link(handle: Argument): number {
    const buffer = this.buffer(38);
    this.call('ipld.block_link', [handle, 0xb220n, 32, ...buffer]);
    return buffer[0];
  }

  send(to: Uint8Array, method: bigint, { params = 0 as Argument, value = 0n, gasLimit = -1n, flags = 0n } = {}) {
    return this.call('send.send', [...this.bytes(to), method, params, value >> 64n, value, gasLimit, flags]);
  }

  emit(entries: { key: Uint8Array; value: Uint8Array; flags?: bigint; codec?: bigint }[], extraKeyBytes = 0) {
    const headers = Buffer.alloc(24 * entries.length);
    for (const [i, { key, value, flags = 3n, codec = 0x55n }] of entries.entries()) {
      headers.writeBigUInt64LE(flags, 24 * i);
      headers.writeBigUInt64LE(codec, 24 * i + 8);
      headers.writeUInt32LE(key.length, 24 * i + 16);
      headers.writeUInt32LE(value.length, 24 * i + 20);
    }
    const [keysAt, keyBytes] = this.bytes(entries.flatMap(({ key }) => [...key]));
    const values = this.bytes(entries.flatMap(({ value }) => [...value]));
    const args = [this.bytes(headers)[0], entries.length, keysAt, keyBytes + extraKeyBytes, ...values];
    this.call('event.emit_event', args);
  }

  /** `result` is the handle that `invoke` returns. */
  finish(result: Code = i32(0), more: Partial<ModuleSpec> = {}): Uint8Array {
    return assemble({
      imports: this.#imports,
      functions: [{ params: 1, code: [...this.code, ...result] }],
      data: [CONSTANTS_AT, Uint8Array.from(this.#constants)],
      ...more,
    });
  }
}
