/** The numbers of WebAssembly's binary format that the instrumenter reads or writes. */

export const I32 = 0x7f;
export const I64 = 0x7e;
export const F32 = 0x7d;
export const F64 = 0x7c;
export const NO_RESULT = 0x40;
export const FUNCTION_TYPE = 0x60;

export const Section = {
  custom: 0,
  type: 1,
  import: 2,
  function: 3,
  table: 4,
  memory: 5,
  global: 6,
  export: 7,
  element: 9,
  code: 10,
  data: 11,
  dataCount: 12,
} as const;

/** What an import or an export is. */
export const Kind = { function: 0, table: 1, memory: 2, global: 3 } as const;

export const Op = {
  unreachable: 0x00,
  nop: 0x01,
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  brTable: 0x0e,
  return: 0x0f,
  call: 0x10,
  callIndirect: 0x11,
  drop: 0x1a,
  select: 0x1b,
  localGet: 0x20,
  localSet: 0x21,
  localTee: 0x22,
  globalGet: 0x23,
  globalSet: 0x24,
  memorySize: 0x3f,
  memoryGrow: 0x40,
  i32Const: 0x41,
  i64Const: 0x42,
  f32Const: 0x43,
  f64Const: 0x44,
  i32GtU: 0x4b,
  i64LtS: 0x53,
  f32Eq: 0x5b,
  f64Eq: 0x61,
  i32Add: 0x6a,
  i32Sub: 0x6b,
  i64Sub: 0x7d,
  i64Mul: 0x7e,
  i64ExtendI32U: 0xad,
  /** The prefix of the `Extended` instructions. */
  extended: 0xfc,
} as const;

export const Extended = { lastTruncation: 7, memoryInit: 8, memoryCopy: 10, memoryFill: 11 } as const;

/** An instruction that neither branches nor calls, and whose price is fixed. */
export interface Plain {
  readonly pops: number;
  readonly pushes: number;
  /** How many variable-length numbers follow it. */
  readonly operands: number;
  /** The type of its result, if that may be a NaN whose bits the processor chooses. */
  readonly nan?: typeof F32 | typeof F64;
}

const UNARY = { pops: 1, pushes: 1, operands: 0 };
const BINARY = { pops: 2, pushes: 1, operands: 0 };

/** A later row overrides an earlier one. */
const RANGES: readonly (readonly [first: number, last: number, shape: Plain])[] = [
  [Op.select, Op.select, { pops: 3, pushes: 1, operands: 0 }],
  [Op.localGet, Op.globalGet, { pops: 0, pushes: 1, operands: 1 }],
  [Op.localSet, Op.localSet, { pops: 1, pushes: 0, operands: 1 }],
  [Op.localTee, Op.localTee, { pops: 1, pushes: 1, operands: 1 }],
  [Op.globalSet, Op.globalSet, { pops: 1, pushes: 0, operands: 1 }],
  [Op.i64Const, Op.i64Const, { pops: 0, pushes: 1, operands: 1 }],
  [0x28, 0x35, { pops: 1, pushes: 1, operands: 2 }], // loads
  [0x36, 0x3e, { pops: 2, pushes: 0, operands: 2 }], // stores
  [0x45, 0xc4, UNARY], // all of arithmetic
  [0x46, 0x4f, BINARY], // i32 comparisons
  [0x51, 0x66, BINARY], // other comparisons
  [0x6a, 0x78, BINARY], // i32.add to i32.rotr
  [0x7c, 0x8a, BINARY], // i64.add to i64.rotr
  [0x8d, 0x91, { ...UNARY, nan: F32 }], // f32.ceil to f32.sqrt
  [0x92, 0x97, { ...BINARY, nan: F32 }], // f32.add to f32.max
  [0x98, 0x98, BINARY], // f32.copysign
  [0x9b, 0x9f, { ...UNARY, nan: F64 }], // f64.ceil to f64.sqrt
  [0xa0, 0xa5, { ...BINARY, nan: F64 }], // f64.add to f64.max
  [0xa6, 0xa6, BINARY], // f64.copysign
  [0xb6, 0xb6, { ...UNARY, nan: F32 }], // f32.demote_f64
  [0xbb, 0xbb, { ...UNARY, nan: F64 }], // f64.promote_f32
];

/** By opcode. */
export const PLAIN: readonly (Plain | undefined)[] = Array.from(
  { length: 256 },
  (_, opcode) => RANGES.findLast(([first, last]) => first <= opcode && opcode <= last)?.[2],
);
