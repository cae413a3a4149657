/** Opens a parent that is no CometBFT chain, for the page, the commands, the library and evidence alike. */
import { checkCertificates, type F3Checker, type F3Progress } from '../../../core/filecoin/f3/verify.ts';
import { orFailure } from '../../../core/reading.ts';
import { failureOf, InputError, unavailable } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { type FilecoinSource, isOtherKind } from '../../client/filecoin/source.ts';
import type { Parent } from '../../client/parent.ts';
import { pause } from '../../platform/timing.ts';
import type { Fleet } from '../fleet.ts';
import type { Filecoin, ForeignParent } from '../network.ts';
import { anchorsOf } from './anchor.ts';
import { ethereumParent } from './ethereum-parent.ts';
import { type FilecoinParentOptions, filecoinParent } from './filecoin-parent.ts';

/** With no root of any kind, the parent is only presumed to be Filecoin. */
const presumed = (source: FilecoinSource): FilecoinSource => ({
  ...source,
  head: () =>
    source.head().catch((error) => {
      if (!isOtherKind(failureOf(error))) throw error;
      throw unavailable(
        'parent-not-filecoin',
        `${source.name} does not answer as a Filecoin node does. Any other parent needs a trust root of its own. ${failureOf(error).message}`,
      );
    }),
});

/** Lets other work run between certificates: a server must not stand still while it catches up. */
const inTurns: F3Checker = async (state, certificates) => {
  let progress: F3Progress = { state, decisions: [] };
  for (const certificate of certificates) {
    const next = await checkCertificates(progress.state, [certificate]);
    progress = { ...next, decisions: [...progress.decisions, ...next.decisions] };
    if (next.failure) break;
    await pause(0);
  }
  return progress;
};

/** A subnet that its parent vouches for has no anchor until that is done. */
function anchorIn(fleet: Fleet): FilecoinParentOptions['anchor'] {
  let anchors: ReturnType<typeof anchorsOf> | undefined;
  return async () => {
    const chain = fleet.network.trust.subnet ? await fleet.chain() : fleet.nodes.get('subnet');
    anchors ??= chain && anchorsOf(chain);
    return anchors?.();
  };
}

const surroundingsOf = ({ events, signal, network }: Fleet) => ({
  events: events.forChain('parent'),
  signal,
  timer: network.timer,
});

/** `undefined` if none of the sources answers as Filecoin's. `chain` is the subnet that anchors it. */
export async function openFilecoinAbove(
  fleet: Fleet,
  { sources, pace }: Filecoin,
  chain: Chain,
): Promise<Parent | undefined> {
  const asked = await sources();
  const heads = await Promise.all(asked.map((source) => orFailure(source.head())));
  const answering = asked.filter((_, at) => heads[at] instanceof Uint8Array);
  if (!answering.length) return undefined;
  return filecoinParent({ ...surroundingsOf(fleet), sources: answering, anchor: anchorsOf(chain), pace });
}

/** It asks no source anything, and ends when the fleet closes. */
export async function openForeignParent(fleet: Fleet, foreign: ForeignParent): Promise<Parent> {
  if (foreign.kind === 'ethereum-rpc') return ethereumParent(foreign.rpcs, fleet.network.timer);
  const { f3: trust, checker = inTurns, store, pace } = foreign;
  if (!trust && !fleet.network.trust.subnet) {
    throw new InputError(
      'A trust root is needed: --trust HEIGHT:HASH for the subnet, or --parent-trust or --parent-f3 for its parent.',
    );
  }
  const sources = await foreign.sources();
  return filecoinParent({
    sources: trust ? sources : sources.map(presumed),
    f3: trust && { trust, checker, store },
    anchor: anchorIn(fleet),
    ...surroundingsOf(fleet),
    pace,
  });
}
