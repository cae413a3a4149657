/** Filecoin as the parent of a subnet: from an F3 certificate, or from the subnet's anchor, to a storage slot. */
import { ethHex } from '../../../core/bytes.ts';
import { presetOf } from '../../../core/filecoin/f3/presets.ts';
import type { F3Trust } from '../../../core/filecoin/f3/types.ts';
import type { F3Checker } from '../../../core/filecoin/f3/verify.ts';
import { tipsetHash } from '../../../core/filecoin/header.ts';
import { ifAvailable, mapValue, type Reading, unproven } from '../../../core/reading.ts';
import { failureOf, type Proven, unavailable } from '../../../core/verdict.ts';
import { contractAddress, findTransactionBy } from '../../client/filecoin/ethereum-api.ts';
import { F3Client } from '../../client/filecoin/f3-client.ts';
import type { ValueStore } from '../../client/filecoin/progress-store.ts';
import type { FilecoinSource } from '../../client/filecoin/source.ts';
import { basisOf, type Certified, type Parent, type ParentBlock, type ParentState } from '../../client/parent.ts';
import { Fallback } from '../../client/sources/fallback.ts';
import { realTimer, type Timer } from '../../platform/clock.ts';
import type { EventBus } from '../../platform/events.ts';
import { keptFor } from '../../platform/kept.ts';
import type { FilecoinPace } from '../network.ts';
import type { Anchor } from './anchor.ts';
import { readClaimed, readVerified } from './certified.ts';
import { callsAt, logsAt, stateAfter } from './executed.ts';
import { FilecoinChain } from './filecoin-chain.ts';
import { Footing } from './footing.ts';
import { type LoadedTipset, Tipsets } from './tipsets.ts';

/** A third of an epoch. */
const POLL_MS = 10_000;
/** Enough for F3 from a recent root, so that the first readings need not rest on the anchor. */
const PATIENCE_MS = 2000;
const PROBE_AGAIN_MS = 300_000;
/** A proven state that is more than an hour below the head no longer tells how things stand. */
const RECENT_EPOCHS = 120;
/** A single reading that has an anchor verifies no more certificates than this: over a minute of mainnet's. */
const MAX_BACKLOG = 1024;

export interface FilecoinParentOptions {
  readonly sources: readonly FilecoinSource[];
  readonly f3?: { readonly trust: F3Trust; readonly checker: F3Checker; readonly store?: ValueStore };
  /** The subnet's newest anchor, if it has one. */
  readonly anchor?: () => Promise<Proven<Anchor> | undefined>;
  readonly events?: EventBus;
  readonly pace?: FilecoinPace;
  /** Ends the checking of certificates. */
  readonly signal?: AbortSignal;
  readonly timer?: Timer;
  readonly pollMs?: number;
}

export interface FilecoinParent extends Required<Omit<Parent, 'findByAddress' | 'status'>> {
  readonly kind: 'f3';
  readonly f3: F3Client | undefined;
}

const blockOf = ({ epoch, key, timestamp }: LoadedTipset): ParentBlock => ({
  height: epoch,
  hash: tipsetHash(key),
  time: 1000 * timestamp,
});

/** What a reading waits for before it does without F3. A failure stays in the client's status. */
async function settleF3(f3: F3Client, { pace, anchor, timer = realTimer }: FilecoinParentOptions): Promise<void> {
  if (pace) {
    const synced = new AbortController();
    void f3
      .sync()
      .catch(failureOf)
      .finally(() => synced.abort());
    return timer.sleep(PATIENCE_MS, synced.signal);
  }
  const anchored = anchor && (await anchor().catch((error) => void failureOf(error)));
  await f3.sync(anchored ? MAX_BACKLOG : undefined).catch(failureOf);
}

export function filecoinParent(options: FilecoinParentOptions): FilecoinParent {
  const { pace, signal, events, pollMs = POLL_MS, timer = realTimer, anchor = async () => undefined } = options;
  const kept = <T>(ms: number, read: () => Promise<T>) => keptFor(timer, pace ? ms : Number.POSITIVE_INFINITY, read);
  const sources = new Fallback(options.sources, events, timer);
  const tipsets = new Tipsets(sources);
  const f3 = options.f3 && new F3Client({ ...options.f3, sources, events, signal });
  if (pace === 'follow') void f3?.follow(pollMs);
  const head = kept(pollMs / 2, async () => tipsets.load(await sources.ask((source) => source.head())));
  const f3Settled = kept(
    pace === 'on-demand' ? pollMs : Number.POSITIVE_INFINITY,
    async () => f3 && settleF3(f3, options),
  );
  const chain = new FilecoinChain(tipsets, new Footing({ tipsets, head, f3, f3Settled, anchor }), head);
  const chainId = kept(
    Number.POSITIVE_INFINITY,
    async () => (f3 && presetOf(f3.trust.network)?.chainId) ?? sources.ask((source) => source.chainId()),
  );
  const keptDepth = kept(PROBE_AGAIN_MS, async () => tipsets.keptDepth((await head()).epoch));

  async function finalState(): Promise<Reading<ParentState>> {
    const final = await chain.newestFinal();
    return stateAfter(chain, final.value.epoch - 1).catch((error) => {
      if (failureOf(error).reason !== 'height-pruned') throw error;
      const by = basisOf(final) === 'f3' ? 'F3' : 'the subnet';
      const advice = f3 ? '' : ' With an F3 trust root, newer ones can be proven.';
      throw unavailable(
        'height-pruned',
        `The newest parent block that ${by} has made final is ${final.value.epoch}, and the sources no longer keep its state.${advice}`,
      );
    });
  }

  const claimedCertificate = kept(pollMs, () => readClaimed(tipsets, head));
  async function certified(): Promise<Reading<Certified>> {
    await f3Settled();
    return (f3 && (await readVerified(tipsets, f3))) ?? claimedCertificate();
  }

  async function newestState(): Promise<Reading<ParentState>> {
    const [newest, final] = await Promise.all([chain.head(), ifAvailable(chain.newestFinal())]);
    const recent = final && newest.value.epoch - final.value.epoch <= RECENT_EPOCHS;
    return recent ? finalState() : stateAfter(chain, newest.value.epoch - 1);
  }

  return {
    kind: 'f3',
    f3,
    head: async () => mapValue(await chain.head(), blockOf),
    block: async (epoch) => mapValue(await chain.tipset(epoch), (tipset) => tipset && blockOf(tipset)),
    finalHeight: async () => mapValue(await chain.newestFinal(), ({ epoch }) => epoch),
    newestState,
    finalState,
    oldestState: async () => Math.max(0, (await head()).epoch - (await keptDepth())),
    stateAfter: (epoch) => stateAfter(chain, epoch),
    calls: (epoch) => callsAt(chain, epoch, chainId),
    logs: (epoch) => sources.ask((source) => source.logs(epoch)),
    provenLogs: (epoch) => logsAt(chain, epoch, chainId),
    async call(contract, data, height) {
      const at = height ?? (await newestState()).value.height;
      const output = await sources.ask((source) => source.call(contractAddress(contract), data, at));
      return unproven(
        output,
        'parent-call-unproven',
        "The parent's source ran this call, and nothing proves its output.",
      );
    },
    findTransaction: async (hash, _, emitter) => ({
      height: await sources.ask((source) => findTransactionBy(source, hash, emitter)),
      hash: ethHex(hash),
    }),
    certified,
    catchUp: () => f3?.catchUp(),
  };
}
