/** What a block did on the way. No header commits to that: it follows from the block's inputs. */

import { checkResults } from '../../../core/cometbft/body.ts';
import type { AbciEvent } from '../../../core/cometbft/types.ts';
import type { ExecutedBlock } from '../../../core/execution/block.ts';
import { outcomeOf, tracingId } from '../../../core/ipc/envelope.ts';
import { logsOf } from '../../../core/ipc/logs.ts';
import { derive, ifAvailable, type Reading, unproven } from '../../../core/reading.ts';
import type { EmittedLog } from '../../../core/replay/execution.ts';
import { type Proven, refuted } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { queuedIn } from '../finality/sent.ts';
import { nextHeader } from '../reads/block.ts';
import { checkClaimedLogs, hexLog } from '../replay/replay.ts';

export type Details = Pick<ExecutedBlock, 'opening' | 'transactions' | 'closing'>;

/**
 * The details of a block that matched its next header. Where it took messages from the parent's events, the
 * match confirms their effect, and not every byte. But the gateway answers a message with a result that
 * holds its hash, and the proven state holds that result.
 */
export async function proveDetails(
  chain: Chain,
  height: number,
  matched: Proven<ExecutedBlock>,
): Promise<Reading<Details>> {
  const { opening, transactions, closing, commitments } = matched.value;
  const details = { opening, transactions, closing };
  const messages = transactions.flatMap(({ delivered }) => delivered?.messages ?? []);
  // A change stays in the gateway's log until a checkpoint applies it.
  const changesGone = commitments && transactions.some(({ delivered }) => delivered?.changes.length);
  if (!messages.length && !changesGone) return derive(details, [matched]);
  const queued = changesGone ? undefined : await ifAvailable(queuedIn(chain, height));
  const answered = queued?.value.flatMap((envelope) => outcomeOf(envelope)?.id ?? []);
  if (queued && `${answered}` === `${messages.map(tracingId)}`) {
    return derive(details, [matched, queued], {
      check: 'deliveries-answered',
      message: 'Each message from the parent hashes to the id in the result that the gateway queued for it.',
    });
  }
  return unproven(
    details,
    'delivery-from-events',
    "The block took in what only the parent's events tell. Its effect on state and gas is proven, but not every byte of it, so neither are the logs and calls that may depend on those.",
  );
}

export const logsIn = (events: readonly AbciEvent[]): EmittedLog[] => logsOf(events).map(hexLog);

/** Of all that a node calls itself, Fendermint reports only the checkpoint's events. */
export const endOfBlockLogs = ({ closing }: Details): EmittedLog[] =>
  logsIn(closing.find(({ name }) => name === 'commitCheckpoint')?.events ?? []);

/** Refutes a source whose events claim other logs than the proven ones. One that gives none claims nothing. */
export async function checkClaimedEvents(chain: Chain, height: number, details: Details): Promise<void> {
  const logs = details.transactions.map(({ events }, index) => [index, logsIn(events)] as const);
  if (logs.length) await ifAvailable(checkClaimedLogs(chain, height, new Map(logs)));
  const ours = endOfBlockLogs(details);
  if (!ours.length) return;
  const { header } = (await nextHeader(chain, height)).value;
  await ifAvailable(
    chain.ask(async (get) => {
      const { transactions, events } = await get('results', { height });
      checkResults(header, transactions);
      const claimed = logsIn(events);
      if (!claimed.length || JSON.stringify(claimed) === JSON.stringify(ours)) return;
      throw refuted('log-mismatch', `The logs given for the end of block ${height} are not those that it emits.`, {
        height,
      });
    }),
  );
}
