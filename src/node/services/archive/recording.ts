/** A saved range of a chain, which plays as a source. */
import { equalBytes, upperHex } from '../../../core/bytes.ts';
import { asCount, asText } from '../../../core/cbor.ts';
import { headerHash, transactionHash } from '../../../core/cometbft/hashes.ts';
import { msFromNanos } from '../../../core/cometbft/time.ts';
import type { AbciEvent, Header } from '../../../core/cometbft/types.ts';
import { InputError, messageOf, unavailable } from '../../../core/verdict.ts';
import {
  type Handlers,
  type Params,
  type Source,
  sourceFrom,
  type TransactionPlace,
} from '../../client/sources/source.ts';
import type { Clock } from '../../platform/clock.ts';
import { pause } from '../../platform/timing.ts';
import { type ReadOptions, readArchive } from './archive.ts';
import type { Transcript } from './transcript.ts';

const MAX_FOUND = 100;
const ANNOUNCE_EVERY_MS = 100;

export interface Recording {
  readonly chainId: string;
  readonly first: number;
  readonly last: number;
  readonly transcript: Transcript;
  header(height: number): Header;
  /** A block's time, in milliseconds. */
  timeOf(height: number): number;
  /** The newest block at a time. Before the recording starts, that is its first. */
  heightAt(time: number): number;
}

export async function openRecording(
  file: Uint8Array,
  what = 'The recording',
  options?: ReadOptions,
): Promise<Recording> {
  const { about, chains } = await readArchive(file, 'recording', what, options);
  try {
    const [first, last] = [asCount(about.first, 'Its first height'), asCount(about.last, 'Its last height')];
    const transcript = chains.get('subnet');
    const header = (height: number): Header => {
      const signed = transcript?.find('signedHeaders', { from: height, count: 1 })?.[0];
      if (!signed) throw unavailable('not-found', `${what} lacks header ${height}.`);
      return signed.header;
    };
    const timeOf = (height: number): number => msFromNanos(header(height).time);
    const times: number[] = [timeOf(first)];
    for (let height = first + 1; height <= last; height++) times.push(timeOf(height));
    const heightAt = (time: number): number =>
      first +
      Math.max(
        0,
        times.findLastIndex((at) => at <= time),
      );
    return {
      chainId: asText(about.chainId, 'Its chain id'),
      first,
      last,
      transcript: transcript as Transcript,
      header,
      timeOf,
      heightAt,
    };
  } catch (error) {
    throw new InputError(`${what} is damaged: ${messageOf(error)}`);
  }
}

const hasAttribute = (events: readonly AbciEvent[], type: string, matches: (value: string) => boolean): boolean =>
  events.some((event) => event.type === type && event.attributes.some(({ value }) => matches(value)));

/** A recording has no index, so it searches as a node's indexer would have: by hashes and events. */
function searchHandlers({ first, transcript, header }: Recording, tip: () => number, name: string): Handlers {
  function* places(matches: (bytes: Uint8Array, events: readonly AbciEvent[]) => boolean): Generator<TransactionPlace> {
    for (let height = tip(); height >= first; height--) {
      const transactions = transcript.find('transactions', { height }) ?? [];
      const results = transactions.length ? transcript.find('results', { height })?.transactions : undefined;
      for (const [index, bytes] of [...transactions.entries()].reverse()) {
        if (matches(bytes, results?.[index]?.events ?? [])) yield { height, index };
      }
    }
  }
  return {
    async findTransaction({ hash }) {
      const hex = upperHex(hash).toLowerCase();
      const [place] = places(
        (bytes, events) =>
          equalBytes(transactionHash(bytes), hash) || hasAttribute(events, 'eth', (value) => value === hex),
      );
      if (!place) throw unavailable('not-found', `${name} knows no transaction with that hash.`);
      return place;
    },
    async findBlock({ hash }) {
      for (let height = tip(); height >= first; height--) {
        if (equalBytes(height < tip() ? header(height + 1).lastBlockId.hash : headerHash(header(height)), hash))
          return height;
      }
      throw unavailable('not-found', `${name} knows no block with that hash.`);
    },
    async findByAddress({ address }) {
      return [
        ...places((_, events) => hasAttribute(events, 'message', (value) => value.slice(1) === address.slice(1))),
      ].slice(0, MAX_FOUND);
    },
  };
}

export interface PlayOptions {
  readonly name?: string;
  /** Blocks appear as this clock reaches them. Without it, the whole recording is there. */
  readonly now?: Clock;
}

export function recordingSource(recording: Recording, { name = 'The recording', now }: PlayOptions = {}): Source {
  const { chainId, first, transcript } = recording;
  const get = transcript.getter(name);
  const tip = (): number => (now ? recording.heightAt(now()) : recording.last);
  const requireHeight = (height: number, newest: number = tip()): void => {
    if (height > newest)
      throw unavailable('height-not-reached', `${name} has no block ${height}: its newest is ${tip()}.`);
    if (height < first)
      throw unavailable('height-pruned', `${name} does not have block ${height}: its oldest is ${first}.`);
  };
  const visible = ({ from, count }: Params<'headers'>): Params<'headers'> => {
    requireHeight(from);
    return { from, count: Math.min(count, tip() - from + 1) };
  };
  const atHeight = ({ height }: Params<'results'>, ahead = 0): Params<'results'> => {
    requireHeight(height, tip() + ahead);
    return { height };
  };

  async function watchHeads(announce: (height: number) => void, signal: AbortSignal): Promise<void> {
    for (let announced = tip(); !signal.aborted; await pause(ANNOUNCE_EVERY_MS, signal)) {
      if (tip() === announced) continue;
      announced = tip();
      announce(announced);
    }
  }

  return {
    ...sourceFrom(name, {
      status: async () => ({ chainId, height: tip(), earliest: first }),
      signedHeaders: async (span) => get('signedHeaders', visible(span)),
      headers: async (span) => get('headers', visible(span)),
      // As on a node, the set of the block after the tip is known already.
      validators: async (params) => get('validators', atHeight(params, 1)),
      transactions: async (params) => get('transactions', atHeight(params)),
      results: async (params) => get('results', atHeight(params)),
      stateRoot: async (params) => get('stateRoot', params.height === first - 1 ? params : atHeight(params)),
      ipld: (params) => get('ipld', params),
      ...searchHandlers(recording, tip, name),
    }),
    ...(now && { watchHeads: (announce, signal) => void watchHeads(announce, signal) }),
  };
}
