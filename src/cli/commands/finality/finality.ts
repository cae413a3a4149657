import { ifAvailable } from '../../../core/reading.ts';
import { finalityClaim, readFinality } from '../../../node/prove/claims/finality.ts';
import { openPair } from '../../../node/prove/claims/pair.ts';
import { diagnoseLink } from '../../../node/prove/finality/diagnose.ts';
import { readLink } from '../../../node/prove/finality/link.ts';
import { readPace } from '../../../node/prove/finality/pace.ts';
import type { ReadingFlags } from '../../flags.ts';
import { warn } from '../../output.ts';
import { runClaim } from '../../reading.ts';

export function finality(flags: ReadingFlags): Promise<void> {
  const prove: typeof finalityClaim.prove = async (context) => {
    const pair = await openPair(context);
    const figures = await readFinality(pair);
    if (flags.json) return figures;
    const link = await readLink(pair.chain, pair.parent);
    const diagnosed = readPace(pair.chain, link.subnet.value.period, pair.parent).then((pace) =>
      diagnoseLink(link, pace),
    );
    for (const { title, detail } of (await ifAvailable(diagnosed)) ?? []) warn(`${title}. ${detail}`);
    return figures;
  };
  return runClaim({ ...finalityClaim, prove }, {}, flags);
}
