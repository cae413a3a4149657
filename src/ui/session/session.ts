import type { Chain, Clock } from '../../node/chain.ts';
import type { EventBus } from '../../node/events.ts';

/** One running network. Changing the network, or jumping back in the demo, starts a new session. */
export interface Session {
  /** Differs between sessions. Views are mounted anew when it changes. */
  readonly id: number;
  readonly name: string;
  readonly chain: Chain;
  /** The parent, where it is a CometBFT chain that the user gave a trust root for. */
  readonly parent?: Chain;
  /** The subnet's id as the user gave it, such as `/r4100/t410f…`. */
  readonly subnetId?: string;
  /** The link parameters that describe the network, those that features define included. */
  readonly params: URLSearchParams;
  /** The events of every chain of the session. */
  readonly events: EventBus;
  readonly now: Clock;
  /** Aborts when the session ends. */
  readonly signal: AbortSignal;
}
