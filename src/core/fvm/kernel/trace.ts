/** What a message did. It is all plain data. */
import type { Address } from '../address.ts';

export interface ActorEvent {
  readonly emitter: bigint;
  readonly entries: readonly { readonly key: string; readonly value: Uint8Array }[];
}

export interface Party {
  readonly id: bigint;
  readonly delegated?: Address | undefined;
  /** Its code's name in the manifest, such as `evm`. Fendermint's own actors have none. */
  readonly type?: string | undefined;
}

/** One `send`. Gas is Filecoin's, and includes that of the calls within. */
export interface CallTrace {
  readonly from: Party;
  readonly to: Address;
  /** Absent if the call failed before it found one. */
  receiver?: Party;
  readonly method: bigint;
  readonly params: Uint8Array;
  readonly value: bigint;
  readonly readOnly: boolean;
  readonly gasLimit: bigint;
  gasUsed: bigint;
  /** For a call that could not be made, the code with which a message would fail for the same cause. */
  exitCode: number;
  output: Uint8Array;
  readonly calls: CallTrace[];
  /** Also those that a failure took back. `position` counts the calls made before each. */
  readonly events: (ActorEvent & { readonly position: number })[];
}
