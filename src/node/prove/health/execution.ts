import { type Check, judged, unknownCheck } from '../../../core/ipc/health.ts';
import { unavailable } from '../../../core/verdict.ts';
import { audits } from '../execution/audit-status.ts';
import { fendermintParent } from '../finality/fendermint-parent.ts';
import { asOf, blockOf, type Moment } from './moment.ts';

/** Whether blocks end here as they did on the chain. Without audit mode there is no such check. */
export async function checkExecution({ chain, own }: Moment): Promise<Check | undefined> {
  const code = 'execution-mismatch';
  const status = audits.get(chain);
  if (!status) return undefined;
  const { first, last, mismatch, skip, skipped, obstacle } = status;
  if (mismatch) {
    return {
      code,
      outcome: 'raised',
      severity: 'alarm',
      title: `Block ${mismatch.height} ends otherwise when it is run here`,
      detail: mismatch.failure.message,
      advice: `Ask whether an upgrade ran there. \`sextant execute ${mismatch.height} --export FILE\` saves evidence that anyone can run again.`,
    };
  }
  if (skip)
    return unknownCheck(code, {
      ...skip.failure,
      message: `Blocks that could not be run: ${skipped}. ${skip.failure.message}`,
    });
  if (obstacle) return unknownCheck(code, obstacle);
  if (last === undefined) throw unavailable('audit-starting', 'Audit mode has not run its first block yet.');
  // The next header proves how a block ended, and is the tip once the audit has caught up.
  const proving = await blockOf(fendermintParent(chain), last + 1);
  return judged(code, `Blocks ${first} to ${last} end here as they did on the chain.`, asOf(own, proving));
}
