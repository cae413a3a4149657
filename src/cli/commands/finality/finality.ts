import { alarmIn } from '../../../node/facade/explorer.ts';
import { type FinalityResult, finalityClaim } from '../../../node/facade/finality.ts';
import type { ReadingFlags } from '../../flags.ts';
import { report, reportGoal, warn } from '../../output.ts';
import { proveClaim, withNetwork } from '../../reading.ts';

function explainRaised({ checkDetails }: FinalityResult): void {
  for (const { title, detail, advice, causes = [] } of Object.values(checkDetails)) {
    if (!title) continue;
    warn(`${title}. ${detail} ${advice}`);
    for (const cause of causes) warn(`  ${cause.seen ? 'seen' : 'possible'}: ${cause.text} ${cause.advice}`);
  }
}

export async function finality(flags: ReadingFlags & { readonly failOnAlarm?: boolean }): Promise<void> {
  const checked = await withNetwork(flags, (network) => proveClaim(network, finalityClaim, {}, flags));
  const found = 'value' in checked ? checked.value : undefined;
  if (found && !flags.json) explainRaised(found);
  reportGoal(
    () => report(checked, finalityClaim.describe, flags),
    flags.failOnAlarm && found ? alarmIn(found) : undefined,
  );
}
