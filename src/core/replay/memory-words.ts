/** MLOAD and MSTORE without the library's copies, which take half the time of a typical run. */
import { Op } from './opcodes.ts';
import type { RunState } from './steps.ts';

const views = new WeakMap<Uint8Array, DataView>();

function viewWith({ memory }: RunState, offset: number): DataView {
  memory.extend(offset, 32);
  const bytes = memory._store;
  let view = views.get(bytes);
  if (!view) {
    view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    views.set(bytes, view);
  }
  return view;
}

function load(state: RunState): void {
  const offset = Number(state.stack.pop());
  const view = viewWith(state, offset);
  let value = 0n;
  for (let at = offset; at < offset + 32; at += 8) value = (value << 64n) | view.getBigUint64(at);
  state.stack.push(value);
}

function store(state: RunState): void {
  const offset = Number(state.stack.pop());
  const view = viewWith(state, offset);
  for (let value = state.stack.pop(), at = offset + 24; at >= offset; value >>= 64n, at -= 8) {
    view.setBigUint64(at, value);
  }
}

export const WORD_ACCESS: ReadonlyMap<number, (state: RunState) => void> = new Map([
  [Op.MLOAD, load],
  [Op.MSTORE, store],
]);

/** Whether the opcode is one of the two and needs no more memory, so that it costs only its base fee. */
export const isWordInMemory = (state: RunState, code: number): boolean =>
  WORD_ACCESS.has(code) && (state.stack.peek(1)[0] as bigint) + 32n <= state.memoryWordCount * 32n;
