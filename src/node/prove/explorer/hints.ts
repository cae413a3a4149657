import { failureOf, unavailable } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Getter } from '../../client/sources/source.ts';

/**
 * Asks one source after another for a hint, proves what it points at, and lets `judge` compare the
 * two. What `judge` refutes is charged to the source of the hint. What `read` fails at is not, since
 * other sources gave that data.
 */
export async function followHint<Hint, Evidence, T>(
  chain: Chain,
  ask: (get: Getter) => Promise<Hint>,
  read: (hint: Hint) => Promise<Evidence>,
  judge: (evidence: Evidence, hint: Hint) => T,
): Promise<T> {
  let unread: unknown;
  try {
    return await chain.ask(async (get) => {
      const hint = await ask(get);
      const evidence = await read(hint).catch((error) => {
        failureOf(error);
        unread ??= error;
        throw unavailable('not-found', 'What the source pointed at could not be read.');
      });
      return judge(evidence, hint);
    });
  } catch (error) {
    throw unread && failureOf(error).verdict === 'unavailable' ? unread : error;
  }
}
