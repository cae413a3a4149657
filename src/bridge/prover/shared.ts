/**
 * Proofs that a crowd shares. What a reading needs hardly depends on the trust root, so the bridge runs it once from
 * old roots of its own choice, and adds for each client only the way from that client's roots.
 */
import { headerHash } from '../../core/cometbft/hashes.ts';
import { ifAvailable, orFailure } from '../../core/reading.ts';
import type { TrustRoot } from '../../node/client/chain.ts';
import type { LightNode } from '../../node/client/light-node.ts';
import { MAX_HEADERS, type SourceStatus } from '../../node/client/sources/source.ts';
import { getHeaders } from '../../node/client/sources/spans.ts';
import { decodeParams } from '../../node/client/sources/wire.ts';
import type { Question } from '../../node/prove/claims/claim.ts';
import type { Fleet } from '../../node/prove/fleet.ts';
import type { ServedChain } from '../served-chain.ts';
import { type Heard, hear, type Run } from './run.ts';
import { read } from './views.ts';

/** A node that prunes may drop its earliest block at any moment. */
const ABOVE_EARLIEST = 16;
/** The way to a multiple of this is the same from block to block, so the node is asked for it once. */
const STAIR = 4096;
/** The most headers that are added under a client's root, for what lies below it. */
const MAX_LINKS = 1024;

export interface Part {
  readonly role: 'subnet' | 'parent';
  readonly chain: ServedChain;
  readonly tip: SourceStatus;
}

type Setting = Omit<Run, 'trust' | 'tips'> & { readonly parts: readonly Part[] };

const nodeOf = (fleet: Fleet, { role }: Part): Promise<LightNode> =>
  role === 'subnet' ? fleet.chain() : (fleet.parentNode() as Promise<LightNode>);

async function oldRoot({ chain, tip }: Part): Promise<TrustRoot | undefined> {
  const height = Math.min(tip.height, tip.earliest > 1 ? tip.earliest + ABOVE_EARLIEST : 2);
  const [header] = (await ifAvailable(getHeaders(chain.upstream.get, height, 1))) ?? [];
  return header && { height, hash: headerHash(header) };
}

/** All that the question needs from the tips on. It is empty if a node has no way from its earliest block to its tip. */
export async function hearBody({ parts, ...run }: Setting, question: Question): Promise<Heard> {
  const trust = Object.fromEntries(await Promise.all(parts.map(async (part) => [part.role, await oldRoot(part)])));
  return hear({ ...run, trust, tips: parts.map(({ tip }) => tip) }, async (fleet, hearing) => {
    if (parts.some(({ role }) => !trust[role])) return;
    hearing.aside = true;
    for (const part of parts) {
      const node = await nodeOf(fleet, part);
      const stair = part.tip.height - (part.tip.height % STAIR) - STAIR;
      if (stair > node.trust.height) await node.header(stair);
      await node.tip();
    }
    hearing.aside = false;
    for (const { chain, tip } of parts) {
      const { get } = hearing.source(chain);
      await Promise.all([get('status', {}), get('signedHeaders', { from: tip.height, count: 1 })]);
    }
    await read(fleet, question);
  });
}

/** From a client's roots up to the tips of `body`, and by hash links down to the lowest header in it. */
export function hearWay({ parts, ...run }: Setting, trust: Run['trust'], body: Heard): Promise<Heard> {
  return hear({ ...run, trust, tips: parts.map(({ tip }) => tip) }, async (fleet, hearing) => {
    for (const part of parts) {
      const root = trust[part.role]?.height;
      if (root === undefined) continue;
      await orFailure((await nodeOf(fleet, part)).tip());
      const held = new Set(
        body.lines.flatMap(({ chainId, kind, params, lack }) =>
          chainId === part.chain.id && !lack && (kind === 'headers' || kind === 'signedHeaders')
            ? decodeParams(kind, params).from
            : [],
        ),
      );
      const lowest = Math.max(root - MAX_LINKS, Math.min(...held));
      for (let high = root; high > lowest; ) {
        let low = high;
        while (low > lowest && !held.has(low - 1) && high - low < MAX_HEADERS) low--;
        if (low < high) await getHeaders(hearing.source(part.chain).get, low, high - low);
        high = Math.min(low, high - 1);
      }
    }
  });
}
