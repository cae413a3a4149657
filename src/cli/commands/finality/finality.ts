import { finalityClaim } from '../../../node/prove/claims/finality.ts';
import type { ReadingFlags } from '../../flags.ts';
import { warn } from '../../output.ts';
import { runClaim } from '../../reading.ts';

export function finality(flags: ReadingFlags): Promise<void> {
  const prove: typeof finalityClaim.prove = async (context, args) => {
    const answer = await finalityClaim.prove(context, args);
    for (const { title, detail, advice, causes = [] } of Object.values(answer.value.checkDetails)) {
      if (!title || flags.json) continue;
      warn(`${title}. ${detail} ${advice}`);
      for (const cause of causes) warn(`  ${cause.seen ? 'seen' : 'possible'}: ${cause.text} ${cause.advice}`);
    }
    return answer;
  };
  return runClaim({ ...finalityClaim, prove }, {}, flags);
}
