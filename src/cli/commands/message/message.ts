import type { SubnetId } from '../../../core/ipc/subnet-id.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { InputError, unavailable } from '../../../core/verdict.ts';
import type { Chain } from '../../../node/client/chain.ts';
import { LightNode } from '../../../node/client/light-node.ts';
import { rpcSource } from '../../../node/client/sources/rpc/source.ts';
import { messageClaim, summarise } from '../../../node/prove/claims/message.ts';
import { trustFromSources } from '../../../node/prove/finality/tree.ts';
import { parseQuery, Tracker } from '../../../node/prove/tracker/tracker.ts';
import { trustSettings } from '../../network.ts';
import { type PairFlags, runReading } from '../../pair.ts';

export async function message(
  text: string,
  flags: PairFlags & { readonly siblingRpc?: readonly string[] },
): Promise<void> {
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
