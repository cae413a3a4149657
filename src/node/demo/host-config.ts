import type { Playhead } from './player.ts';
import type { Programme } from './programme.ts';

/** What `sextant.json`, beside the page, tells it. A static host's copy holds the version alone. */
export interface HostConfig {
  readonly version: 1;
  /** Link parameters for the network that the page opens when its address names none. */
  readonly network?: string;
  /** The host plays this demo through a bridge, and takes commands at `player`. */
  readonly programme?: Programme;
}

/** The answer of `player`, to a GET and to the POST of a `PlayerCommand`. */
export interface Broadcast {
  readonly head: Playhead;
  /** The host's wall clock when `head` was read. */
  readonly at: number;
  /** The bridge of this run. */
  readonly peers: readonly string[];
}
