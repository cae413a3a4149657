/** One pass over a function: what it costs in stack, and where it must be changed. */
import { unsupported } from '../kernel/errors.ts';
import { PAGE_BYTES } from '../kernel/memory.ts';
import { WASM_PRICES } from '../kernel/prices.ts';
import { Reader } from './binary.ts';
import { GasRuns } from './gas-runs.ts';
import { type FunctionType, type Module, typeOfFunction, valueType } from './module.ts';
import { Extended, NO_RESULT, Op, PLAIN } from './opcodes.ts';
import { StackHeight } from './stack-height.ts';

/** New code in place of the bytes from `start` to `end` of a body. Where they are equal, it is inserted. */
export type Edit = { readonly start: number; readonly end: number } & (
  | { readonly kind: 'charge' | 'charge-each'; readonly milligas: number }
  | { readonly kind: 'call'; readonly callee: number }
  | { readonly kind: 'canonical-nan'; readonly type: number }
  | { readonly kind: 'memory-size' | 'memory-grow' }
);

export interface Analysis {
  readonly stackCost: number;
  /** In the order of the code. */
  readonly edits: readonly Edit[];
}

/** The FVM guards a call with twelve instructions, and meters those too. */
export const GUARD_MILLIGAS = 12 * WASM_PRICES.instruction;

const FREE = new Set<number>([Op.unreachable, Op.nop, Op.block, Op.loop, Op.else, Op.end, Op.return, Op.drop]);

export function analyse(module: Module, body: Uint8Array, type: FunctionType): Analysis {
  const reader = new Reader(body);
  const localGroups = reader.list(() => [reader.unsigned(), valueType(reader.byte())]).length;
  const edits: Edit[] = [];
  const stack = new StackHeight(type.results.length);
  const runs = new GasRuns(() => {
    const run = { kind: 'charge' as const, start: reader.at, end: reader.at, milligas: 0 };
    edits.push(run);
    return run;
  });
  let start = 0;
  /** The value of the previous instruction, if that was an `i32.const`. */
  let constant: number | undefined;

  /** Prices an instruction by the count on top of the stack. */
  function chargeEach(milligas: number): void {
    if (constant === undefined) edits.push({ kind: 'charge-each', start, end: start, milligas });
    else if (constant < 0) throw unsupported('a negative size');
    else runs.add(constant * milligas);
  }

  function open(kind: 'block' | 'loop' | 'if'): void {
    const result = reader.byte();
    if (result !== NO_RESULT) valueType(result);
    if (kind === 'if') stack.change(1);
    stack.open(result === NO_RESULT ? 0 : 1, kind === 'loop');
    runs.open(kind);
  }

  function call({ params, results }: FunctionType): void {
    stack.change(params.length, results.length);
  }

  function extended(opcode: number): void {
    if (opcode <= Extended.lastTruncation) {
      stack.change(1, 1);
      return;
    }
    if (opcode === Extended.memoryInit || opcode === Extended.memoryCopy) reader.unsigned();
    else if (opcode !== Extended.memoryFill) throw unsupported('instructions that change a table or drop a segment');
    reader.unsigned();
    stack.change(3);
    chargeEach(WASM_PRICES.memoryByte);
  }

  function plain(opcode: number): void {
    const shape = PLAIN[opcode];
    if (!shape) throw unsupported(`the instruction 0x${opcode.toString(16)}`);
    for (let i = 0; i < shape.operands; i++) reader.unsigned();
    // The FVM takes the operands of `select` in two steps, which matters where the stack runs empty.
    if (opcode === Op.select) stack.change(2);
    stack.change(opcode === Op.select ? 1 : shape.pops, shape.pushes);
    if (shape.nan) edits.push({ kind: 'canonical-nan', start: reader.at, end: reader.at, type: shape.nan });
  }

  while (!reader.done) {
    stack.measure();
    start = reader.at;
    const opcode = reader.byte();
    if (!FREE.has(opcode)) runs.add(WASM_PRICES.instruction);
    switch (opcode) {
      case Op.nop:
        break;
      case Op.unreachable:
        stack.stop();
        break;
      case Op.block:
        open('block');
        break;
      case Op.loop:
        open('loop');
        break;
      case Op.if:
        open('if');
        break;
      case Op.else:
        runs.split();
        break;
      case Op.end:
        stack.close();
        runs.close();
        break;
      case Op.br:
      case Op.return: {
        const depth = opcode === Op.br ? reader.unsigned() : runs.outermost;
        stack.branch(depth);
        runs.split([depth]);
        break;
      }
      case Op.brIf: {
        const depth = reader.unsigned();
        stack.branchIf(depth);
        runs.split([depth]);
        break;
      }
      case Op.brTable: {
        const depths = reader.list(() => reader.unsigned());
        stack.branch(reader.unsigned());
        // The FVM overlooks the default target here.
        runs.split(depths);
        break;
      }
      case Op.call: {
        const callee = reader.unsigned();
        call(typeOfFunction(module, callee));
        if (callee < module.imports.length) break;
        runs.add(GUARD_MILLIGAS);
        edits.push({ kind: 'call', start, end: reader.at, callee });
        break;
      }
      case Op.callIndirect:
        stack.change(1);
        call(module.types[reader.unsigned()] as FunctionType);
        reader.unsigned();
        break;
      case Op.drop:
        stack.change(1);
        break;
      case Op.memorySize:
        reader.unsigned();
        stack.change(0, 1);
        edits.push({ kind: 'memory-size', start, end: reader.at });
        break;
      case Op.memoryGrow:
        reader.unsigned();
        stack.change(1, 1);
        chargeEach(WASM_PRICES.memoryByte * PAGE_BYTES);
        edits.push({ kind: 'memory-grow', start, end: reader.at });
        break;
      case Op.i32Const:
        constant = reader.signed();
        stack.change(0, 1);
        continue;
      case Op.f32Const:
      case Op.f64Const:
        reader.take(opcode === Op.f32Const ? 4 : 8);
        stack.change(0, 1);
        break;
      case Op.extended:
        extended(reader.unsigned());
        break;
      default:
        plain(opcode);
    }
    constant = undefined;
  }
  // The FVM means to count locals, and counts the groups in which they are declared.
  return { stackCost: localGroups + stack.highest, edits };
}
