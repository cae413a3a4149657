/** What the instrumenter adds to every module: its place there, and its code. */
import type { Writer } from './binary.ts';
import type { FunctionType, Module } from './module.ts';
import { F32, F64, I32, I64, NO_RESULT, Op } from './opcodes.ts';

const STACK_LIMIT = 2048;

/** The module from which the added imports come. */
export const HOST = 'sextant';

/** `refuel` is called when the fuel has run out, and `grow` in place of `memory.grow`. */
export const IMPORTS: readonly { readonly name: string; readonly type: FunctionType }[] = [
  { name: 'refuel', type: { params: [], results: [] } },
  { name: 'grow', type: { params: [I32], results: [I32] } },
];

/** Milligas that may be used before the host must hear of it, the stack's height, and the size of the memory. */
export const GLOBALS = [
  { name: 'fuel', type: I64 },
  { name: 'height', type: I32 },
  { name: 'pages', type: I32 },
] as const;

/** The indexes of the additions. New globals and functions come last, but new imports move every function. */
export function placesIn({ imports, functions, globals }: Module) {
  const helpers = functions.length + IMPORTS.length;
  return {
    refuel: imports.length,
    grow: imports.length + 1,
    fuel: globals.length,
    height: globals.length + 1,
    pages: globals.length + 2,
    charge: helpers,
    chargeEach: helpers + 1,
    canonicalF32: helpers + 2,
    canonicalF64: helpers + 3,
    /** Where one of the module's own functions now is. */
    moved: (index: number): number => index + IMPORTS.length,
  };
}

export type Places = ReturnType<typeof placesIn>;

export interface Helper {
  readonly type: FunctionType;
  write(code: Writer, places: Places): void;
}

/** Gives its argument, or the one NaN that the FVM has. `constant` is the instruction that makes that. */
const canonical = (type: number, equal: number, constant: readonly number[]): Helper => ({
  type: { params: [type], results: [type] },
  write: (code) =>
    code.op(Op.localGet, 0).bytes(constant).op(Op.localGet, 0).op(Op.localGet, 0).bytes([equal, Op.select]),
});

/** In the order of `Places`. */
export const HELPERS: readonly Helper[] = [
  {
    type: { params: [I64], results: [] },
    write(code, { fuel, refuel }) {
      code.op(Op.globalGet, fuel).op(Op.localGet, 0).byte(Op.i64Sub).op(Op.globalSet, fuel);
      code.op(Op.globalGet, fuel).bytes([Op.i64Const, 0, Op.i64LtS, Op.if, NO_RESULT]);
      code.op(Op.call, refuel).byte(Op.end);
    },
  },
  {
    // Takes a count and the price of each, and leaves the count for the instruction that follows.
    type: { params: [I32, I64], results: [I32] },
    write(code, { charge }) {
      code.op(Op.localGet, 0).byte(Op.i64ExtendI32U).op(Op.localGet, 1).byte(Op.i64Mul);
      code.op(Op.call, charge).op(Op.localGet, 0);
    },
  },
  canonical(F32, Op.f32Eq, [Op.f32Const, 0, 0, 0xc0, 0x7f]),
  canonical(F64, Op.f64Eq, [Op.f64Const, 0, 0, 0, 0, 0, 0, 0xf8, 0x7f]),
];

export function writeCharge(code: Writer, { charge }: Places, milligas: number): void {
  if (milligas) code.byte(Op.i64Const).signed(milligas).op(Op.call, charge);
}

/** Calls one of the module's own functions, unless that would take the stack past its limit. */
export function writeGuardedCall(code: Writer, { height, moved }: Places, callee: number, stackCost: number): void {
  const adjust = (operation: number): Writer =>
    code.op(Op.globalGet, height).byte(Op.i32Const).signed(stackCost).byte(operation).op(Op.globalSet, height);
  adjust(Op.i32Add).op(Op.globalGet, height).byte(Op.i32Const).signed(STACK_LIMIT);
  code.bytes([Op.i32GtU, Op.if, NO_RESULT, Op.unreachable, Op.end]).op(Op.call, moved(callee));
  adjust(Op.i32Sub);
}
