import { InputError, messageOf } from '../../../core/verdict.ts';
import { decodeText, withoutAsides } from '../../platform/text.ts';
import type { Playhead } from '../demo/player.ts';
import type { Programme } from '../demo/programme.ts';

/** What a host ships about a network's contracts. Files are named by their paths from the page. */
export interface HostedContracts {
  readonly abis?: string | readonly string[];
  /** Names, by address. */
  readonly labels?: Readonly<Record<string, string>>;
  /** Files of solc's standard JSON input, by address. */
  readonly sources?: Readonly<Record<string, string>>;
  readonly compilers?: readonly string[];
}

/** One of the networks of `sextant host`. */
export interface HostedNetwork extends HostedContracts {
  /** What `?network=` takes. */
  readonly id: string;
  /** Its link parameters. An address that begins with `./` is relative to the page. */
  readonly link: string;
  /** The chains of the link's roots, by which a browser finds the roots that it has from earlier visits. */
  readonly chainId?: string;
  readonly parentChainId?: string;
}

/** What `status.json` says of each network. It is the host's word, and proves nothing. */
export interface HostedStatus {
  readonly id: string;
  readonly phase: string;
  readonly committed?: number;
  readonly checkpointed?: number;
  readonly submitted?: number;
  readonly parentFinal?: number;
  readonly checks: Readonly<Record<string, 'raised' | 'clear' | 'unknown'>>;
}

/** What `sextant.json`, beside the page, tells it. A static host's copy holds the version alone. */
export interface HostConfig extends HostedContracts {
  readonly version: 1;
  /** Link parameters for the network that the page opens when its address names none. */
  readonly network?: string;
  /** They take the place of `network`, which then describes the first of them. */
  readonly networks?: readonly HostedNetwork[];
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

/** A host that lacks the file may answer with some HTML page, which says nothing. */
export function parseHostConfig(bytes: Uint8Array): Partial<HostConfig> {
  const text = withoutAsides(decodeText(bytes, 'sextant.json')).trim();
  if (!/^\{|^[^<].*"network"/s.test(text)) return {};
  let config: { version?: unknown; network?: unknown };
  try {
    config = JSON.parse(text);
  } catch (error) {
    throw new InputError(`The host's sextant.json is not valid JSON: ${messageOf(error)}.`);
  }
  if (Number(config.version) !== 1 || typeof (config.network ?? '') !== 'string') {
    throw new InputError('The host\'s sextant.json must have "version": 1, and its "network" must be text.');
  }
  return config as HostConfig;
}
