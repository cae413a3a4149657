/** Tipsets and blocks from untrusted sources, each hashed against what names it. Nothing here says what is final. */
import type { CID } from 'multiformats/cid';
import { blocksOfKey, type FilecoinHeader, loadHeader } from '../../../core/filecoin/header.ts';
import { openState } from '../../../core/fvm/state.ts';
import { type BlockGetter, checkBlock, cidOf } from '../../../core/ipld.ts';
import { failureOf, unavailable, VerdictError } from '../../../core/verdict.ts';
import { type FilecoinSource, MAX_SPAN, type OfferedTipset } from '../../client/filecoin/source.ts';
import type { Fallback } from '../../client/sources/fallback.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { limiter } from '../../platform/timing.ts';

export interface LoadedTipset extends FilecoinHeader {
  readonly key: Uint8Array;
}

/** A walk asks for spans that start at a multiple of this, and for at least so many epochs: the next one may go on. */
const SPAN_STEP = 16;
/** Four spans of mainnet are about 3 MiB of JSON. */
const SPANS_AT_ONCE = 4;
/** Around what nodes keep: after a fresh import, on Forest and Glif, and behind a gateway. Then all that Sextant reads. */
const USUAL_DEPTHS = [880, 900, 1980, 2020, 2860, 2900, 16_384];
const PROBES_AT_ONCE = 7;
/** No node behind an address is taken to be further behind the others than this. */
const MAY_LAG = 120;

const rememberBlock = perChain<Uint8Array>({
  name: 'Filecoin blocks',
  maxBytes: 8 * 2 ** 20,
  sizeOf: (bytes) => bytes.length + 200,
});
const rememberHeader = perChain<FilecoinHeader>({
  name: 'Filecoin headers',
  maxBytes: 4 * 2 ** 20,
  sizeOf: ({ parentKey }) => parentKey.length + 700,
});

export class Tipsets {
  readonly sources: Fallback<FilecoinSource>;
  readonly #inTurn = limiter(SPANS_AT_ONCE);
  #spansOffered = true;
  #highest = 0;

  constructor(sources: Fallback<FilecoinSource>) {
    this.sources = sources;
  }

  readonly ipld: BlockGetter = (cid) => this.#block(cid, false);

  #block(cid: CID, old: boolean): Promise<Uint8Array> {
    const read = async (source: FilecoinSource): Promise<Uint8Array> => checkBlock(cid, await source.block(cid, old));
    return rememberBlock(this, `${cid}`, () => this.sources.ask(read));
  }

  /** `offers` is called only if the header is not at hand. */
  async load(key: Uint8Array, offers?: () => Promise<readonly OfferedTipset[]>): Promise<LoadedTipset> {
    const name = `${blocksOfKey(key)[0]}`;
    const header = await rememberHeader(this, name, async () => {
      const offered = new Map((await offers?.())?.map(({ header }) => [`${cidOf(header)}`, header]));
      const get: BlockGetter = async (cid) => offered.get(`${cid}`) ?? this.ipld(cid);
      for (const [other, bytes] of offered) {
        if (other !== name) rememberHeader(this, other, () => loadHeader(get, cidOf(bytes).bytes)).catch(failureOf);
      }
      return loadHeader(get, key);
    });
    this.#highest = Math.max(this.#highest, header.epoch);
    return { key, ...header };
  }

  /** The first tipset at or above `epoch`, on a source's word. */
  async offeredFrom(epoch: number): Promise<LoadedTipset> {
    const offers = await this.sources.ask((source) => source.tipsets(epoch, epoch));
    const tipset = offers[0] && (await this.load(offers[0].key, async () => offers));
    if (tipset && tipset.epoch >= epoch) return tipset;
    throw unavailable('reply-malformed', `The parent's source gave no tipset at or above epoch ${epoch}.`);
  }

  /** The tipsets below `top`, newest first, down to the first at or below `epoch`. */
  async *below(top: LoadedTipset, epoch: number): AsyncGenerator<LoadedTipset> {
    let asked = false;
    for (let child = top; child.epoch > epoch; ) {
      const { epoch: above, parentKey } = child;
      child = await this.load(parentKey, async () => {
        // A span takes two round trips.
        if (asked || !this.#spansOffered || above - epoch < 2) return [];
        asked = true;
        return this.#offersBetween(epoch, above);
      });
      if (child.epoch >= above) throw unavailable('reply-malformed', `The tipset before epoch ${above} is no older.`);
      yield child;
    }
  }

  /** Spans only save round trips. But where the sources look back no further, a long walk would be in vain. */
  async #offersBetween(epoch: number, top: number): Promise<OfferedTipset[]> {
    const lowest = Math.max(0, Math.min(epoch, top - SPAN_STEP));
    const first = lowest - (lowest % SPAN_STEP);
    const span = (from: number): Promise<readonly OfferedTipset[]> =>
      this.#inTurn(() => this.sources.ask((source) => source.tipsets(from, Math.min(top, from + MAX_SPAN - 1))));
    const starts = Array.from({ length: Math.ceil((top - first) / MAX_SPAN) }, (_, i) => first + i * MAX_SPAN);
    try {
      const deepest = await span(first);
      return [deepest, ...(await Promise.all(starts.slice(1).map(span)))].flat();
    } catch (error) {
      const { reason } = failureOf(error);
      if (reason === 'height-pruned' && starts.length > 1) throw error;
      if (reason === 'request-unsupported') this.#spansOffered = false;
      return [];
    }
  }

  /** Rejects with `height-pruned` if no source has the state that the header of `tipset` names. */
  async requireState({ epoch, parentState }: LoadedTipset): Promise<void> {
    try {
      await openState((cid) => this.#block(cid, this.#highest - epoch > MAY_LAG), parentState);
    } catch (error) {
      const failure = failureOf(error);
      if (failure.reason !== 'not-found') throw error;
      const message = `The parent's sources no longer keep its state before epoch ${epoch}.`;
      throw new VerdictError({ ...failure, reason: 'height-pruned', message });
    }
  }

  /** Likewise for the state after `epoch`, on a source's word for which tipset names it. */
  async requireKept(epoch: number): Promise<void> {
    await this.requireState(await this.offeredFrom(epoch + 1));
  }

  /** No node tells how many epochs of state it keeps. The usual amounts are tried, then others, to within about 2%. */
  async keptDepth(head: number): Promise<number> {
    let [kept, dropped] = [0, Number.POSITIVE_INFINITY];
    let depths = [...new Set(USUAL_DEPTHS.map((depth) => Math.min(depth, head - 1)))];
    while (dropped - kept > Math.max(PROBES_AT_ONCE, kept / 40)) {
      const failures = await Promise.all(depths.map((depth) => this.requireKept(head - depth).catch(failureOf)));
      const first = failures.findIndex((failure) => failure?.reason === 'height-pruned');
      // A source that cannot say sets no floor.
      if (first < 0 && dropped === Number.POSITIVE_INFINITY) return dropped;
      [kept, dropped] = [(first < 0 ? depths.at(-1) : depths[first - 1]) ?? kept, depths[first] ?? dropped];
      const step = (dropped - kept) / (PROBES_AT_ONCE + 1);
      depths = Array.from({ length: PROBES_AT_ONCE }, (_, i) => kept + Math.round((i + 1) * step));
    }
    return kept;
  }
}
