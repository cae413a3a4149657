/** The demo: recordings of chains that ran together, and the index that says how they relate. */
import { InputError } from '../../../core/verdict.ts';
import type { Source } from '../../client/sources/source.ts';
import { parseInstant } from '../../platform/durations.ts';
import { parseJsonFile } from '../../platform/json-file.ts';
import { openRecording, type Recording, recordingSource } from '../archive/recording.ts';
import { Player, type Span } from './player.ts';
import { startOf } from './timeline.ts';

const INDEX_VERSION = 1;

export interface DemoChain {
  readonly name: string;
  readonly file: string;
  readonly subnetId: string;
  /** The name of another chain of the demo. */
  readonly parent?: string;
  /** `HEIGHT:HASH`. */
  readonly trust: string;
}

interface Index {
  readonly version: number;
  readonly subnet: string;
  readonly chains: readonly DemoChain[];
  readonly opensAt?: string;
  /** At heights of `subnet`. */
  readonly chapters?: readonly { readonly height: number; readonly label: string }[];
}

/** All that a page needs to know of the demo, as plain data. */
export interface Programme extends Span {
  /** The name of the chain that is shown first. */
  readonly subnet: string;
  readonly chains: readonly (DemoChain & {
    readonly first: number;
    /** The time of each block from `first` on. */
    readonly times: readonly number[];
  })[];
  readonly chapters: readonly { readonly time: number; readonly label: string }[];
}

export interface Demo {
  readonly programme: Programme;
  readonly player: Player;
  /** The chain of that name, as far as the player has come. */
  source(name: string): Source;
}

/** `read` gives a file of the demo's folder. */
export async function openDemo(read: (file: string) => Promise<Uint8Array>): Promise<Demo> {
  const index = parseJsonFile(await read('index.json'), "The demo's index") as Index;
  if (index.version !== INDEX_VERSION) {
    throw new InputError(`The demo's index has version ${index.version}, and this Sextant reads ${INDEX_VERSION}.`);
  }
  const opened = index.chains.map(
    async ({ name, file }) =>
      [name, await openRecording(await read(file), `The recording of ${name}`, { isOwn: true })] as const,
  );
  const recordings = new Map(await Promise.all(opened));
  const recordingOf = (name: string): Recording => {
    const recording = recordings.get(name);
    if (!recording) throw new InputError(`The demo has no chain named ${JSON.stringify(name)}.`);
    return recording;
  };

  const chains = index.chains.map((chain) => {
    const { first, last, timeOf } = recordingOf(chain.name);
    return { ...chain, first, times: Array.from({ length: last - first + 1 }, (_, at) => timeOf(first + at)) };
  });
  const programme: Programme = {
    subnet: index.subnet,
    chains,
    start: startOf(chains, index.subnet),
    end: Math.max(...chains.map(({ times }) => times.at(-1) ?? 0)),
    chapters: (index.chapters ?? []).map(({ height, label }) => ({
      time: recordingOf(index.subnet).timeOf(height),
      label,
    })),
  };
  const player = new Player(programme, index.opensAt ? parseInstant(index.opensAt) : undefined);
  return {
    programme,
    player,
    source: (name) => recordingSource(recordingOf(name), { name: `The recording of ${name}`, now: player.now }),
  };
}
