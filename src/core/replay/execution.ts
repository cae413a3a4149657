/** What a transaction did, as the interpreter recorded it. Every tracer is a function of this. */
import type { Hex } from '../bytes.ts';

export type FrameType = 'CALL' | 'CALLCODE' | 'DELEGATECALL' | 'STATICCALL' | 'CREATE' | 'CREATE2' | 'SELFDESTRUCT';

export interface EmittedLog {
  readonly address: Hex;
  readonly topics: readonly Hex[];
  readonly data: Hex;
}

export interface Frame {
  readonly type: FrameType;
  readonly from: Hex;
  to: Hex;
  readonly input: Uint8Array;
  /** A static call has none. */
  readonly value: bigint | undefined;
  gas: bigint;
  gasUsed: bigint;
  output: Uint8Array;
  /** In go-ethereum's words. */
  error: string | undefined;
  readonly calls: Frame[];
  /** `position` counts the calls that came before. A frame that failed still lists its logs. */
  readonly logs: (EmittedLog & { readonly position: number })[];
}

export const REVERTED = 'execution reverted';
export const OUT_OF_GAS = 'out of gas';
export const INSUFFICIENT_BALANCE = 'insufficient balance for transfer';

export const isCreation = (frame: Frame): boolean => frame.type === 'CREATE' || frame.type === 'CREATE2';

export interface Execution {
  /** Its `gas` and `gasUsed` are the whole transaction's. */
  readonly root: Frame;
  /** The accounts that opcodes named, each with the slots that were read or written. */
  readonly touched: ReadonlyMap<Hex, ReadonlySet<bigint>>;
}

export interface AccountView {
  readonly exists: boolean;
  readonly balance: bigint;
  readonly nonce: bigint;
  readonly code: Uint8Array;
}

/** The state on one side of a transaction. */
export interface StateView {
  view(address: Hex): Promise<AccountView>;
  slot(address: Hex, slot: bigint): Promise<bigint>;
}

/** The logs that no failure undid, in the order in which they were emitted. */
export function survivingLogs(frame: Frame, into: EmittedLog[] = []): EmittedLog[] {
  if (frame.error) return into;
  let visited = 0;
  const visitUpTo = (position: number): void => {
    for (; visited < position; visited++) survivingLogs(frame.calls[visited] as Frame, into);
  };
  for (const log of frame.logs) {
    visitUpTo(log.position);
    into.push(log);
  }
  visitUpTo(frame.calls.length);
  return into;
}

export const quantity = (value: bigint | number): Hex => `0x${value.toString(16)}`;
export const word = (value: bigint): Hex => `0x${value.toString(16).padStart(64, '0')}`;
export const addressOfWord = (value: bigint): Hex => `0x${BigInt.asUintN(160, value).toString(16).padStart(40, '0')}`;
