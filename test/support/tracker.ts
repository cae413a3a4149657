import { parseHex } from '../../src/core/bytes.ts';
import { formatSubnetId, type SubnetId } from '../../src/core/ipc/subnet-id.ts';
import type { Chain } from '../../src/node/client/chain.ts';
import type { Relatives } from '../../src/node/client/relatives.ts';
import { summarise } from '../../src/node/prove/claims/message.ts';
import { fendermintParent } from '../../src/node/prove/finality/fendermint-parent.ts';
import type { Reach } from '../../src/node/prove/tracker/territory.ts';
import { Tracker } from '../../src/node/prove/tracker/tracker.ts';
import { demoInfo, demoNode } from './demo.ts';
import { lyingNode } from './finality.ts';
import { type RoughName, roughExpected, roughInfo, roughNode, roughRecording, roughSource } from './rough.ts';
import { tampered } from './sources.ts';

type Changes = Parameters<typeof tampered>[1];

/** Chains by subnet id. */
export function relativesOf(chains: Record<string, Chain>): Relatives {
  const chain = async (id: SubnetId): Promise<Chain | undefined> => chains[formatSubnetId(id)];
  return { chain, parent: (id) => chain(id).then((found) => found && fendermintParent(found)) };
}

/** On the demo's alpha. */
export async function trackerWith(changes: { root?: Changes; alpha?: Changes } = {}, withSibling = true) {
  const [chain, root, beta] = await Promise.all([
    lyingNode('alpha', changes.alpha ?? {}),
    lyingNode('root', changes.root ?? {}),
    demoNode('beta'),
  ]);
  const relatives = relativesOf(withSibling ? { [demoInfo('beta').subnetId]: beta } : {});
  return new Tracker({ chain, parent: fendermintParent(root), relatives });
}

/** A change for a source's block results, applied to each transaction's events. */
export const eachTransaction = (change: (events: any[]) => any[]) => ({
  results: (reply: any) => ({
    ...reply,
    transactions: reply.transactions.map((result: any) => ({ ...result, events: change(result.events) })),
  }),
});

/** The three chains of the second recording, as seen from either subnet. With `at`, as of that block. */
export async function roughTree(changes: Partial<Record<RoughName, Changes>> = {}, at?: [RoughName, number]) {
  const time = at && (await roughRecording(at[0])).timeOf(at[1]);
  const clock = time === undefined ? {} : { now: () => time };
  const open = async (name: RoughName) =>
    roughNode(name, { ...clock, sources: [tampered(await roughSource(name, clock.now), changes[name] ?? {})] });
  const [root, gamma, delta] = await Promise.all([open('root'), open('gamma'), open('delta')]);
  const named = Object.entries({ root, gamma, delta }).map(([name, node]) => [
    roughInfo(name as RoughName).subnetId,
    node,
  ]);
  const relatives = relativesOf(Object.fromEntries(named));
  return {
    gamma: { chain: gamma, parent: fendermintParent(root), relatives },
    delta: { chain: delta, parent: fendermintParent(gamma), relatives },
  };
}

/** The message of the second recording whose description has these words. */
export const roughMessage = (words: string) => roughExpected.messages.find(({ what }: any) => what.includes(words));

/** What `message` answers for it: the verdict, and the one message. */
export async function tracked(reach: Reach, words: string) {
  const answer = summarise(await new Tracker(reach).search({ hash: parseHex(roughMessage(words).tx) }));
  if (answer.value.messages.length !== 1) throw new Error(`"${words}" gave ${answer.value.messages.length} messages`);
  return {
    verdict: answer.verdict,
    doubt: 'reason' in answer ? answer.reason : undefined,
    ...answer.value.messages[0],
  };
}
