import { type Coin, FIL } from '../../../core/ipc/coin.ts';
import { hasValue, orFailure } from '../../../core/reading.ts';
import { readCoin, readStaking, readSubnet } from '../../../node/facade/finality.ts';
import { setUnits } from '../../kit/amount.tsx';
import type { Session } from '../../session/session.ts';
import { onProgress } from '../../session/store.ts';
import { parentOf, watchedOf } from '../finality/watched.ts';

/** Some tokens have no decimals to give, so an incomplete answer is asked for again only so often. */
const MAX_INCOMPLETE = 5;

const isComplete = (coin: Coin): boolean => coin.decimals !== undefined && !coin.unverified;

async function readUnits(session: Session): Promise<'done' | 'incomplete' | 'failed'> {
  const subnet = await orFailure(readSubnet(session.chain));
  // A subnet of a tagged release cannot prove its id.
  const isLegacy = 'reason' in subnet && subnet.reason === 'legacy-app-hash';
  const id = hasValue(subnet) ? subnet.value.id : isLegacy ? watchedOf(session).subnetId : undefined;
  if (!id) return isLegacy ? 'done' : 'failed';
  if (!id.route.length) setUnits(session, { coin: FIL });
  const parent = id.route.length ? parentOf(session) : undefined;
  if (!parent) return 'done';
  const [coin, staking] = await Promise.all([
    readCoin(parent, id, session.relatives),
    orFailure(readStaking(parent, id, session.relatives)),
  ]);
  setUnits(session, { coin: coin.value, staking: hasValue(staking) ? staking.value : undefined });
  return isComplete(coin.value) && (isLegacy || staking.verdict === 'verified') ? 'done' : 'incomplete';
}

/** Learns what the session's amounts count, trying again at each new tip until it knows. */
export function keepUnits(session: Session): void {
  let [running, missed, incomplete] = [false, false, 0];
  const attempt = async (): Promise<void> => {
    missed = running;
    if (running || session.signal.aborted) return;
    running = true;
    const outcome = await orFailure(readUnits(session));
    running = false;
    if (outcome === 'done' || (outcome === 'incomplete' && ++incomplete >= MAX_INCOMPLETE)) stop();
    else if (missed) void attempt();
  };
  const stop = onProgress(attempt);
  session.signal.addEventListener('abort', stop);
  void attempt();
}
