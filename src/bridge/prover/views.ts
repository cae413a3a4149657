/** The readings behind the page's views. One that is left out here costs the page round trips, and nothing else. */

import { parseHex } from '../../core/bytes.ts';
import { BLOCK_GAS_LIMIT } from '../../core/execution/job.ts';
import { parseSubnetId } from '../../core/ipc/subnet-id.ts';
import { hasValue, orFailure } from '../../core/reading.ts';
import type { Chain } from '../../node/client/chain.ts';
import { parseHeight } from '../../node/client/trust.ts';
import { answer } from '../../node/prove/claims/answer.ts';
import type { ClaimArgs, Question } from '../../node/prove/claims/claim.ts';
import { loadClaim } from '../../node/prove/claims/registry.ts';
import { readFee, readNodeAccount, readReceipt } from '../../node/prove/explorer/receipts.ts';
import { RECENT_BLOCKS } from '../../node/prove/explorer/search.ts';
import { readTokenStandard } from '../../node/prove/explorer/token-standard.ts';
import { findTransaction, readExecuted } from '../../node/prove/explorer/transactions.ts';
import { fendermintParent } from '../../node/prove/finality/fendermint-parent.ts';
import { readLadder } from '../../node/prove/finality/ladder.ts';
import { readLink } from '../../node/prove/finality/link.ts';
import { gatewayAddressOf } from '../../node/prove/finality/on-parent.ts';
import { readReport } from '../../node/prove/finality/report.ts';
import { readSubnet } from '../../node/prove/finality/subnet.ts';
import { readCoin, readStaking } from '../../node/prove/finality/supply.ts';
import { readTimeline } from '../../node/prove/finality/timeline.ts';
import { topDownExecIn } from '../../node/prove/finality/top-down.ts';
import { listSubnets } from '../../node/prove/finality/tree.ts';
import type { Fleet } from '../../node/prove/fleet.ts';
import { readOutlook } from '../../node/prove/health/outlook.ts';
import { readMode } from '../../node/prove/health/steps.ts';
import { readDelivered } from '../../node/prove/money/delivered.ts';
import { readCrossing, readMoves } from '../../node/prove/money/summary.ts';
import { readCheckpoint } from '../../node/prove/reads/checkpoint.ts';
import { Tracker } from '../../node/prove/tracker/tracker.ts';
import type { PROVEN_VIEWS } from '../../node/services/bridge-client/protocol.ts';

/** The newest blocks of a timeline come with each report, so that an older proof of the rest will do. */
const TIMELINE_BLOCKS_IN_REPORT = 10;
/** A twentieth of a block. */
const MAX_REPLAYED_GAS = BLOCK_GAS_LIMIT / 20n;

/** In turn, since the way to a header depends on those before it, and a client must be able to follow. */
async function each(...readings: (() => unknown)[]): Promise<void> {
  for (const read of readings) await orFailure((async () => read())());
}

const statedId = ({ subnetId }: Fleet) => (subnetId === undefined ? undefined : parseSubnetId(subnetId));

/** What every page reads at each block, and what the home page adds. */
async function report(fleet: Fleet): Promise<void> {
  const [chain, parent] = [await fleet.chain(), await fleet.parentIfAny()];
  const { subnet, link, parentHead, pace } = await readReport({ chain, parent, subnetId: statedId(fleet) });
  if (subnet.verdict !== 'verified') return;
  const { id, height, checkpointed } = subnet.value;
  const newest = Array.from({ length: Math.min(TIMELINE_BLOCKS_IN_REPORT, height) }, (_, back) => height + 1 - back);
  await each(
    () => checkpointed && readCheckpoint(chain, checkpointed),
    () => listSubnets(fendermintParent(chain)),
    ...newest.map((at) => () => id.route.length && topDownExecIn(chain, at)),
  );
  if ('reason' in link) return;
  await each(
    () => readCoin(link.parent, id, fleet.relatives),
    () => readStaking(link.parent, id, fleet.relatives),
    () => listSubnets(link.parent, gatewayAddressOf(link.onParent.value)),
    () => readMode(chain, subnet.value),
    () => hasValue(parentHead) && readOutlook(link, { head: parentHead.value, parentMs: pace?.parentMs }),
  );
}

async function timeline(fleet: Fleet): Promise<unknown> {
  const [chain, parent] = [await fleet.chain(), await fleet.parentIfAny()];
  if (!parent) return readTimeline(chain, (await readSubnet(chain)).value, undefined);
  const link = await readLink(chain, parent);
  return readTimeline(chain, link.subnet.value, link, (await parent.head()).value);
}

async function ladder(fleet: Fleet, { height = '' }: ClaimArgs): Promise<unknown> {
  const around = { relatives: fleet.relatives, subnetId: statedId(fleet) };
  return readLadder(await fleet.chain(), await fleet.parentIfAny(), parseHeight(height), around);
}

/** What a transaction moved is found by replaying its block, which cannot be cut short. */
async function isLight(chain: Chain, height: number): Promise<boolean> {
  const { value } = await readExecuted(chain, height);
  return value.reduce((gas, { result }) => gas + result.gasUsed, 0n) <= MAX_REPLAYED_GAS;
}

async function transactionPage(fleet: Fleet, args: ClaimArgs): Promise<void> {
  const [chain, parent, hash] = [await fleet.chain(), await fleet.parentIfAny(), parseHex(args.hash ?? '', 'It', 32)];
  await Promise.all([chain.tip(), parent && orFailure(parent.head())]);
  const at = args.height === undefined ? undefined : parseHeight(args.height);
  const found = await findTransaction(chain, hash, { height: at, recent: RECENT_BLOCKS });
  const { height, decoded } = found.value;
  const message = decoded.kind === 'signed' ? decoded.message : undefined;
  await each(
    async () => message && readFee(chain, height, message, await readReceipt(chain, found.value)),
    () => readNodeAccount(chain, found.value),
    () => ladder(fleet, { height: `${height}` }),
    () => parent && new Tracker({ chain, parent, relatives: fleet.relatives }).transaction(hash, height),
    () => message && readCrossing(chain, height, message),
    () => readTokenStandard(chain, found.value),
    async () => message && (await isLight(chain, height)) && readMoves(chain, found),
    () => decoded.kind === 'top-down' && readDelivered(chain, height, parent),
  );
}

const VIEWS: Record<(typeof PROVEN_VIEWS)[number], (fleet: Fleet, args: ClaimArgs) => Promise<unknown>> = {
  report,
  timeline,
  ladder,
  'transaction-page': transactionPage,
};

/** Reads a view or a claim, as a client will. */
export const read = async (fleet: Fleet, { kind, args }: Question): Promise<unknown> =>
  Object.hasOwn(VIEWS, kind)
    ? VIEWS[kind as keyof typeof VIEWS](fleet, args)
    : answer(fleet, await loadClaim(kind), args);
