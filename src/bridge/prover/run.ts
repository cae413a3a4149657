/** Runs readings on the bridge's own chains, from a cold start, and keeps all that their nodes said meanwhile. */

import type { Checker } from '../../core/checker.ts';
import { InputError, VerdictError } from '../../core/verdict.ts';
import type { TrustRoot } from '../../node/client/chain.ts';
import { serves } from '../../node/client/sources/serving.ts';
import type { SourceStatus } from '../../node/client/sources/source.ts';
import { waitAtMost } from '../../node/platform/timing.ts';
import { Fleet } from '../../node/prove/fleet.ts';
import type { Network } from '../../node/prove/network.ts';
import { PROOF_MS } from '../../node/services/bridge-client/protocol.ts';
import type { ServedChain } from '../served-chain.ts';
import { digestOf, type HeardLine, Hearing } from './hearing.ts';

/** The client judges the age of its root, by its own clock. */
const ANY_AGE_MS = 100 * 365 * 86_400_000;

export interface Heard {
  readonly id: string;
  readonly lines: readonly HeardLine[];
  /** No later block can change it. */
  readonly settled: boolean;
  /** It came to an end, and not to the end of its time. */
  readonly finished: boolean;
}

export interface Run extends Pick<Network, 'trust' | 'subnetId'> {
  readonly chains: readonly ServedChain[];
  readonly checker: Checker;
  readonly tips?: readonly SourceStatus[];
}

/** The chain with that trust root or id. One whose node hangs does not hold up the others. */
export async function chainOf(
  chains: readonly ServedChain[],
  wanted: TrustRoot | string,
): Promise<ServedChain | undefined> {
  if (typeof wanted === 'string') return chains.find(({ id }) => id === wanted);
  const asks = chains.map(async (chain) => ((await serves(chain.upstream, wanted)) ? chain : Promise.reject()));
  return Promise.any(asks).catch(() => undefined);
}

/** Work that fails or runs out of time still leaves what it heard, from which the client reaches its own verdict. */
export async function hear(
  { chains, tips, ...network }: Run,
  work: (fleet: Fleet, hearing: Hearing) => Promise<unknown>,
): Promise<Heard> {
  const hearing = new Hearing(tips);
  const fleet = new Fleet({
    ...network,
    now: () => hearing.time,
    trustingPeriodMs: ANY_AGE_MS,
    relativeSources: [],
    async sources(_, wanted) {
      const chain = await chainOf(chains, wanted);
      return chain ? [hearing.source(chain)] : [];
    },
  });
  let outcome: 'done' | 'failed' | undefined;
  const run = work(fleet, hearing).then(
    () => (outcome = 'done'),
    (error) => {
      if (!(error instanceof VerdictError || error instanceof InputError || fleet.signal.aborted)) throw error;
      outcome = 'failed';
    },
  );
  try {
    await waitAtMost(PROOF_MS, run);
    const lines = hearing.lines();
    const id = digestOf(...lines.map(({ digest }) => digest).sort());
    return { id, lines, settled: outcome === 'done' && hearing.settled, finished: outcome !== undefined };
  } finally {
    await fleet.close();
  }
}
