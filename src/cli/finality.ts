import type { SubnetId } from '../core/ipc/subnet-id.ts';
import { InputError, proven, unavailable } from '../core/verdict.ts';
import type { Chain } from '../node/chain.ts';
import { accountClaim } from '../node/claims/account.ts';
import { checkpointClaim } from '../node/claims/checkpoint.ts';
import type { Claim, ClaimArgs, JsonObject } from '../node/claims/claim.ts';
import { withContext } from '../node/claims/context.ts';
import { finalityClaim, openPair, type Pair, readFinality } from '../node/claims/finality.ts';
import { messageClaim, summarise } from '../node/claims/message.ts';
import { diagnoseLink } from '../node/finality/diagnose.ts';
import { readLink } from '../node/finality/link.ts';
import { readPace } from '../node/finality/pace.ts';
import { ifAvailable, type Reading } from '../node/finality/reading.ts';
import { parseQuery, Tracker } from '../node/finality/tracker.ts';
import { trustFromSources } from '../node/finality/tree.ts';
import { LightNode } from '../node/light-node.ts';
import { rpcSource } from '../node/sources/rpc/source.ts';
import { type ForeignParentFlags, hasForeignParent } from './filecoin/flags.ts';
import type { ReadingFlags } from './flags.ts';
import { trustSettings } from './network.ts';
import { Exit, print, printFailure, report, warn } from './output.ts';
import { runClaim, withNetwork } from './reading.ts';

interface PairFlags extends ReadingFlags, ForeignParentFlags {
  readonly subnet?: string;
  readonly siblingRpc?: readonly string[];
}

export const checkpoint = (height: string, flags: ReadingFlags): Promise<void> =>
  runClaim(checkpointClaim, { height }, flags);

export const account = (address: string, flags: ReadingFlags & { height?: string; slot?: string }): Promise<void> =>
  runClaim(accountClaim, { address, height: flags.height, slot: flags.slot }, flags);

/** Like `runClaim`, but what is unverified is still printed, under that verdict. */
async function runReading<T extends JsonObject>(
  claim: Claim<T>,
  args: ClaimArgs,
  flags: PairFlags,
  read: (pair: Pair) => Promise<Reading<T>>,
): Promise<void> {
  if (flags.export !== undefined && hasForeignParent(flags)) {
    throw new InputError('--export needs a CometBFT parent: an evidence file holds no Filecoin or Ethereum data.');
  }
  if (flags.export !== undefined) return runClaim(claim, args, flags);
  const outcome = await withNetwork(flags, async (network) => {
    const foreign = hasForeignParent(flags)
      ? await (await import('./filecoin/parent.ts')).openForeignParent(flags, network)
      : undefined;
    try {
      return proven(
        await withContext(network, async (context) => read(await openPair(context, args, foreign?.parent))),
      );
    } finally {
      await foreign?.close();
    }
  });
  const reading = outcome.verdict === 'verified' ? outcome.value : outcome;
  if (reading.verdict === 'verified' || !('value' in reading)) return report(reading, claim.describe, flags);
  const { value, ...failure } = reading as Exclude<Reading<T>, { verdict: 'verified' }>;
  if (flags.json) print(JSON.stringify({ ...failure, ...value }));
  else for (const line of claim.describe(value)) print(line);
  throw new Exit(printFailure(failure, {}));
}

export function finality(flags: PairFlags): Promise<void> {
  return runReading(finalityClaim, { subnet: flags.subnet }, flags, async (pair) => {
    const figures = await readFinality(pair);
    if (flags.json) return figures;
    const link = await readLink(pair.chain, pair.parent);
    const diagnosed = readPace(pair.chain, link.subnet.value.period, pair.parent).then((pace) =>
      diagnoseLink(link, pace),
    );
    for (const { title, detail } of (await ifAvailable(diagnosed)) ?? []) warn(`${title}. ${detail}`);
    return figures;
  });
}

export async function message(text: string, flags: PairFlags): Promise<void> {
  const query = parseQuery(text);
  if (flags.export !== undefined && (!('hash' in query) || flags.siblingRpc)) {
    throw new InputError(
      '--export takes one transaction between a subnet and its parent: not an address, and no --sibling-rpc.',
    );
  }
  const sources = (flags.siblingRpc ?? []).map(rpcSource);
  const { checker, now, trustingPeriodMs } = await trustSettings(flags);
  const opened: LightNode[] = [];
  try {
    await runReading(messageClaim, { hash: text, subnet: flags.subnet }, flags, async (pair) => {
      async function sibling(id: SubnetId): Promise<Chain | undefined> {
        for (const source of sources) {
          const trust = (await ifAvailable(trustFromSources(pair.parent, id, [source], checker)))?.value;
          if (trust)
            return opened[opened.push(new LightNode({ trust, checker, now, trustingPeriodMs, sources: [source] })) - 1];
        }
        return undefined;
      }
      const journeys = await new Tracker({ ...pair, sibling }).search(query);
      if (!journeys.length)
        throw unavailable('no-message', 'No source shows a recent cross-subnet message from or to that address.');
      return summarise(journeys);
    });
  } finally {
    await Promise.all(opened.map((node) => node.close()));
  }
}
