/** What every reading command does around its claim. */

import { type Answer, orFailure } from '../core/reading.ts';
import type { Failure } from '../core/verdict.ts';
import { EventBus } from '../node/facade/basics.ts';
import type { Claim, ClaimArgs, JsonObject } from '../node/facade/claims.ts';
import { answer } from '../node/facade/claims.ts';
import { exportEvidence, exportRenewed, openEvidence, trustFlags } from '../node/facade/evidence.ts';
import { writeUserFile } from './files.ts';
import type { NetworkFlags, ReadingFlags } from './flags.ts';
import { type CliNetwork, openNetwork } from './network.ts';
import { progress, report, warn } from './output.ts';

const MAX_WARNINGS = 20;

/** Runs `work` with progress on standard error, and then names the sources that failed along the way. */
export async function withNetwork<R extends Answer<unknown> | Failure>(
  flags: NetworkFlags,
  work: (network: CliNetwork) => Promise<R>,
  follow = false,
): Promise<R | Failure> {
  const events = new EventBus();
  const line = progress();
  const troubles = new Map<string, string>();
  events.subscribe((event) => {
    if (event.name === 'sync.verified' || event.name === 'f3.verified') line.update(event.message);
    if (event.name === 'storage.problem') warn(`warning: ${event.message}`);
    const isTrouble = event.name === 'source.refuted' || event.name === 'source.failed' || event.name === 'f3.failed';
    if (isTrouble && troubles.size < MAX_WARNINGS) troubles.set(event.data.failure.message, event.message);
  });
  const network = await openNetwork(flags, events, follow);
  try {
    const checked = await orFailure(work(network));
    if (checked.verdict !== 'verified') troubles.delete(checked.message);
    for (const trouble of troubles.values()) warn(`warning: ${trouble}`);
    return checked;
  } finally {
    line.done();
    await network.close();
  }
}

/** With `--data-dir`, the roots that were given may have expired while the stored headers keep the trust alive. */
async function exportTo<T extends JsonObject>(path: string, network: CliNetwork, claim: Claim<T>, args: ClaimArgs) {
  const { file, result } = await (network.database
    ? exportRenewed(network.fleet, claim, args)
    : exportEvidence(network, claim, args));
  await writeUserFile(path, file);
  if (network.database) {
    const { statedTrust, statedF3 } = await openEvidence(file);
    const given = trustFlags(network.trust);
    if (trustFlags(statedTrust).some((flag) => !given.includes(flag)))
      warn(`The evidence starts from a later root. Check it with: ${trustFlags(statedTrust, statedF3).join(' ')}`);
  }
  return result;
}

/** Proves a claim from the network's sources, and saves its evidence if the flags ask for it. */
export function proveClaim<T extends JsonObject>(
  network: CliNetwork,
  claim: Claim<T>,
  args: ClaimArgs,
  flags: ReadingFlags,
): Promise<Answer<T>> {
  return flags.export === undefined ? answer(network.fleet, claim, args) : exportTo(flags.export, network, claim, args);
}

/** Proves a claim from the flags' sources, saves its evidence if asked to, and prints the verdict. */
export async function runClaim<T extends JsonObject>(
  claim: Claim<T>,
  args: ClaimArgs,
  flags: ReadingFlags,
): Promise<void> {
  report(await withNetwork(flags, (network) => proveClaim(network, claim, args, flags)), claim.describe, flags);
}
