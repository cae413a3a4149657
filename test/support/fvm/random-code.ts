/** Random modules that try the instrumenter: every kind of branch, calls, recursion, memory and arithmetic. */
import { F64, I32, I64, NO_RESULT, Op } from '../../../src/core/fvm/wasm/opcodes.ts';
import { assemble, type Code, type FunctionSpec, i32, i64, load32, store32 } from './assemble.ts';
import type { Random } from './random.ts';

const [AND, XOR] = [0x71, 0x73];
/** Loops end when this global reaches zero. */
const TURNS = 0;
/** How often the recursive function was entered. */
const ENTRIES = 1;
const FIRST = 1;
const REPORT_BYTES = 96;
const F32_BITS = [0x7fc00001, 0xffa00000, 0x7f800000, 0xff800000, 0, 0x3fc00000, 0xc1200000];

const decrement = (global: number): Code => [Op.globalGet, global, ...i32(1), Op.i32Sub, Op.globalSet, global];

function randomBody(random: Random, index: number, arities: number[]): Code {
  /** For each open label, whether a branch may go to it. Only the test at its end repeats a loop. */
  const labels = [false];
  const between = (first: number, last: number) => first + random.below(last - first + 1);
  const local = () => random.below(arities[index]! + 1);
  const address = (depth: number) => [...value(depth), ...i32(63), AND];
  const size = (depth: number) => (random.percent(50) ? i32(random.below(30)) : [...value(depth), ...i32(31), AND]);
  const wide = (depth: number) => [...value(depth), 0xac, ...i64(BigInt(random.below(2 ** 32)) << 9n), Op.i64Mul];
  const single = (depth: number) => [...(random.percent(60) ? i32(random.pick(...F32_BITS)) : value(depth)), 0xbe];
  const double = (depth: number) => [...single(depth), 0xbb];

  function scope(isTarget: boolean, inner: () => Code): Code {
    labels.push(isTarget);
    const code = inner();
    labels.pop();
    return code;
  }

  function call(depth: number): Code {
    if (index === arities.length - 1) return i32(1);
    const callee = between(index + 1, arities.length - 1);
    const args = Array.from({ length: arities[callee]! }, () => value(depth)).flat();
    if (random.percent(60)) return [...args, Op.call, FIRST + callee];
    return [...args, ...i32(random.percent(96) ? callee : 9), Op.callIndirect, arities[callee]!, 0];
  }

  function value(depth: number): Code {
    if (depth <= 0) return random.pick(i32(random.below(200) - 50), [Op.localGet, local()], load32(random.below(60)));
    const d = depth - 1;
    return random.pick<() => Code>(
      () => value(0),
      () => [...value(d), ...value(d), random.pick(between(0x46, 0x4f), between(0x6a, 0x6c), between(0x71, 0x78))],
      () => [...value(d), ...value(d), ...(random.percent(90) ? [...i32(1), 0x72] : []), between(0x6d, 0x70)],
      () => [...value(d), random.pick(0x45, 0x67, 0x68, 0x69, 0xc0, 0xc1)],
      () => [...wide(d), ...wide(0), random.pick(between(0x7c, 0x7e), between(0x83, 0x8a)), between(0xc2, 0xc4), 0xa7],
      () => [...wide(d), ...random.pick([0x50], [...wide(0), between(0x51, 0x5a)], [between(0x79, 0x7b), 0xa7])],
      () => [...single(d), ...random.pick([between(0x8b, 0x91)], [...single(0), between(0x92, 0x98)]), 0xbc],
      () => [...double(d), ...random.pick([between(0x99, 0x9f)], [...double(0), between(0xa0, 0xa6)]), 0xb6, 0xbc],
      () => [...double(d), ...double(0), between(0xa0, 0xa5), 0xbd, ...i64(29n), 0x88, 0xa7],
      () => [...single(d), ...random.pick([Op.extended, random.below(2)], [...single(0), between(0x5b, 0x60)])],
      () => [...value(d), ...value(d), ...value(d), Op.select],
      () => [...value(d), Op.localTee, local()],
      () => [...address(d), random.pick(0x28, between(0x2c, 0x2f)), 0, random.below(4)],
      () => [Op.block, I32, ...scope(false, () => [...statements(d), ...value(d), ...value(d), Op.brIf, 0]), Op.end],
      () => [...value(d), Op.if, I32, ...scope(false, () => [...value(d), Op.else, ...value(d)]), Op.end],
      () => [...(random.percent(50) ? i32(random.below(3)) : [...value(d), ...i32(1), AND]), Op.memoryGrow, 0],
      () => [Op.memorySize, 0],
      () => call(d),
      () => call(d),
    )();
  }

  function branch(depth: number): Code {
    const targets = labels.flatMap((isTarget, at) => (isTarget ? [labels.length - 1 - at] : []));
    if (!targets.length) return [Op.nop];
    const target = () => random.pick(...targets);
    const table = random.times(0, 3, target);
    return random.pick<() => Code>(
      () => [Op.br, target()],
      () => [...value(depth), Op.brIf, target()],
      () => [...value(depth), Op.brIf, target()],
      () => [...value(depth), ...i32(3), AND, Op.brTable, table.length, ...table, target()],
      () => [...value(depth), ...i32(3), AND, Op.brTable, table.length, ...table, target()],
    )();
  }

  function statement(depth: number): Code {
    const d = depth - 1;
    const guarded = (code: () => Code) => [...value(0), Op.if, NO_RESULT, ...scope(true, code), Op.end];
    const again = [...decrement(TURNS), Op.globalGet, TURNS, ...i32(0), 0x4a, Op.brIf, 0];
    const simple: (() => Code)[] = [
      () => [...value(d), Op.localSet, local()],
      () => [...address(0), ...value(depth), random.pick(0x36, 0x3a, 0x3b), 0, 0],
      () => branch(d),
      () => branch(d),
    ];
    if (depth <= 0) return random.pick(...simple)();
    return random.pick<() => Code>(
      ...simple,
      () => [...value(d), Op.drop],
      () => [Op.block, NO_RESULT, ...scope(true, () => statements(d)), Op.end],
      () => [Op.block, NO_RESULT, ...scope(true, () => statements(d)), Op.end],
      () => [Op.loop, NO_RESULT, ...scope(false, () => [...statements(d), ...again]), Op.end],
      () => guarded(() => statements(d)),
      () => guarded(() => [...statements(d), Op.else, ...statements(d)]),
      () => guarded(() => (random.percent(92) ? [...value(d), Op.return] : [Op.unreachable])),
      () => [...address(0), ...address(0), ...size(d), Op.extended, ...random.pick([10, 0, 0], [11, 0])],
      () => (random.percent(4) ? [...load32(2 ** 30), Op.drop] : [Op.nop]),
    )();
  }

  const statements = (depth: number): Code => random.times(1, 3, () => statement(depth)).flat();
  return [...statements(3), ...value(2)];
}

/** The module returns the start of its memory, where its functions leave what they compute. */
export function randomModule(random: Random): Uint8Array {
  const arities = [1, ...random.times(1, 4, () => random.below(4))];
  const locals = (): FunctionSpec['locals'] => [
    [1, I32],
    ...random.times(0, 3, (): [number, number] => [1 + random.below(20), random.pick(I32, I64, F64)]),
  ];
  const functions: FunctionSpec[] = arities.map((params, index) => ({
    params,
    locals: locals(),
    code: index ? randomBody(random, index, arities) : [],
  }));
  const last = functions.length - 1;
  // It calls itself until its argument is zero. How deep that gets before the trap shows its stack cost in the gas.
  const again = random.pick([Op.call, FIRST + last + 1], [...i32(last + 1), Op.callIndirect, 1, 0]);
  const descend = [Op.localGet, 0, Op.if, NO_RESULT, Op.localGet, 0, ...i32(1), Op.i32Sub, ...again, Op.drop, Op.end];
  const recursive = [...decrement(ENTRIES), ...descend, ...randomBody(random, last, arities.with(last, 1))];
  functions.push({ params: 1, locals: locals(), code: recursive });

  const entry = [...Array.from({ length: arities[1]! }, () => i32(random.below(9))).flat(), Op.call, FIRST + 1];
  const depth = random.pick(0, 3, 3, 20, 2000);
  functions[0]!.code = [
    ...store32(80, [...entry, ...i32(depth), Op.call, FIRST + last + 1, XOR]),
    ...store32(84, [Op.globalGet, ENTRIES]),
    ...[...i32(REPORT_BYTES), ...i64(0x55n), ...i32(0), ...i32(REPORT_BYTES), Op.call, 0, Op.drop],
    ...load32(REPORT_BYTES),
  ];
  const pages = 1 + random.below(2);
  return assemble({
    imports: ['ipld.block_create'],
    functions,
    pages,
    maxPages: random.pick(undefined, pages + random.below(4)),
    globals: [random.below(40), 0],
    table: functions.map((_, index) => FIRST + index),
    exportsTable: random.percent(30),
    data: [0, random.bytes(64)],
  });
}
