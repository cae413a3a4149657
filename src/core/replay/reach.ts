/** What EVM code can do at most, told without running it, and so without knowing any state. */
import { bytesToBigInt } from '../bytes.ts';
import { isDup, isLog, isSwap, Op, STACK_LIMIT, stackUse } from './opcodes.ts';

const [LT, GT, EQ, ISZERO, AND, SHR, CALLDATALOAD] = [0x10, 0x11, 0x14, 0x15, 0x16, 0x1c, 0x35];
const [JUMP, JUMPI, PUSH0, PUSH32, REVERT] = [0x56, 0x57, 0x5f, 0x7f, 0xfd];

/** A contract that destroys itself can come back with other code. */
const DESTROYING: readonly number[] = [Op.CALLCODE, Op.DELEGATECALL, Op.SELFDESTRUCT];
/** A static call can log nothing. */
const REACHING: readonly number[] = [...DESTROYING, Op.CALL, Op.CREATE, Op.CREATE2];
const ENDING: readonly number[] = [Op.STOP, Op.RETURN, REVERT, Op.INVALID];

/** Counts opcodes, and the words of each stack that is remembered. */
const MAX_WORK = 100_000;

/** The first word of the call data, of which only the selector is known. */
const HEAD = 'head';
/** `undefined` may be any word. */
type Word = bigint | typeof HEAD | undefined;

/** The first topic of each log that code can make. `undefined` may be any. */
export type Topics = ReadonlySet<bigint | undefined>;

const pushedBytes = (op: number): number => (op > PUSH0 && op <= PUSH32 ? op - PUSH0 : 0);

/** Data that no jump can reach does not count. */
function survey(code: Uint8Array): { targets: Set<number>; ops: Set<number> } {
  const [targets, ops] = [new Set<number>(), new Set<number>()];
  let reachable = true;
  for (let at = 0; at < code.length; at += 1 + pushedBytes(code[at] as number)) {
    const op = code[at] as number;
    if (op === Op.JUMPDEST) targets.add(at);
    reachable ||= op === Op.JUMPDEST;
    if (reachable) ops.add(op);
    if (op === JUMP || ENDING.includes(op)) reachable = false;
  }
  return { targets, ops };
}

export function mayDestroyItself(code: Uint8Array): boolean {
  const { ops } = survey(code);
  return DESTROYING.some((op) => ops.has(op));
}

/** Only what a dispatcher needs is computed. So a loop's counter is soon unknown, and its states repeat. */
function evaluate(op: number, [a, b]: readonly Word[], selector: bigint | undefined): Word {
  if (op === CALLDATALOAD) return a === 0n ? HEAD : undefined;
  if (op === SHR) return a === 224n && b === HEAD ? selector : undefined;
  if (typeof a !== 'bigint') return undefined;
  if (op === ISZERO) return BigInt(a === 0n);
  if (typeof b !== 'bigint') return undefined;
  if (op === AND) return a & b;
  if (op === EQ) return BigInt(a === b);
  return op === LT || op === GT ? BigInt(op === LT ? a < b : a > b) : undefined;
}

/** Follows both sides of every branch that the selector does not decide. Nothing if it meets a call, or loses its way. */
function explore(code: Uint8Array, targets: ReadonlySet<number>, selector: bigint | undefined): Topics | undefined {
  const topics = new Set<bigint | undefined>();
  const seen = new Set<string>();
  const open: [number, Word[]][] = [[0, []]];
  let work = 0;
  for (let next = open.pop(); next; next = open.pop()) {
    const [start, stack] = next;
    for (let at = start; at < code.length; at += 1 + pushedBytes(code[at] as number)) {
      const op = code[at] as number;
      const { takes, leaves } = stackUse(op);
      if (REACHING.includes(op) || ++work > MAX_WORK) return undefined;
      if (ENDING.includes(op) || stack.length < takes || stack.length > STACK_LIMIT) break;
      if (op === Op.JUMPDEST) {
        const state = `${at} ${stack.length} ${stack.join()}`;
        if (seen.has(state)) break;
        seen.add(state);
        work += stack.length;
      } else if (op >= PUSH0 && op <= PUSH32) stack.push(bytesToBigInt(code.subarray(at + 1, at + 1 + op - PUSH0)));
      else if (isDup(op)) stack.push(stack.at(-takes));
      else if (isSwap(op)) stack.push(...stack.splice(stack.length - takes, 1, stack.pop()));
      else {
        const taken = stack.splice(stack.length - takes).reverse();
        const [first, second, third] = taken;
        if (isLog(op)) topics.add(typeof third === 'bigint' ? third : undefined);
        if (leaves) stack.push(evaluate(op, taken, selector));
        if (op !== JUMP && (op !== JUMPI || second === 0n)) continue;
        if (typeof first !== 'bigint') return undefined;
        if (targets.has(Number(first))) open.push([Number(first), [...stack]]);
        work += stack.length;
        if (op === JUMP || typeof second === 'bigint') break;
      }
    }
  }
  return topics;
}

/**
 * What a call with this selector, or with any, can log. `undefined` if it may also make other code run and log.
 * Call data that is shorter than a selector counts as padded with zeros.
 */
export function ownTopics(code: Uint8Array, selector?: bigint): Topics | undefined {
  const { targets, ops } = survey(code);
  return explore(code, targets, selector) ?? (REACHING.some((op) => ops.has(op)) ? undefined : new Set([undefined]));
}
