import { expect, onTestFinished, test, vi } from 'vitest';
import { unavailable } from '../../../../src/core/verdict.ts';
import type { Source } from '../../../../src/node/client/sources/source.ts';
import { audit } from '../../../../src/node/prove/execution/audit.ts';
import { type AuditStatus, audits } from '../../../../src/node/prove/execution/audit-status.ts';
import { actorChain, BUSY } from '../../../support/fvm/chain.ts';
import { follow, nodeOn } from '../../../support/node.ts';
import { tampered } from '../../../support/sources.ts';

/** Starts an audit at block 2. */
async function auditing(built: Awaited<ReturnType<typeof actorChain>>, source: Source = built.source()) {
  built.chain.tip = 3;
  const node = nodeOn(built.chain, { sources: [source] });
  await follow(node, ({ tip }) => tip?.height === 3);
  return auditOf(node);
}

function auditOf(node: ReturnType<typeof nodeOn>) {
  const stop = new AbortController();
  const running = audit({ chain: node, signal: stop.signal, retryMs: 1 });
  const end = () => {
    stop.abort();
    return running;
  };
  onTestFinished(end);
  const reaches = (status: Partial<AuditStatus> | object) =>
    vi.waitFor(() => expect(audits.get(node)).toMatchObject(status), { timeout: 30_000, interval: 5 });
  return { node, end, reaches };
}

test('it re-executes every new block, and is gone when it ends', async () => {
  const built = await actorChain();
  const { node, end, reaches } = await auditing(built);
  await reaches({ first: 2, last: 2 });
  built.chain.tip = 8;
  await reaches({ first: 2, last: 7, matched: 6, mismatched: 0, skipped: 0 });
  await end();
  expect(audits.get(node)).toBeUndefined();
});

test('it starts at the newest block, though its node has not got there yet', async () => {
  const built = await actorChain();
  built.chain.tip = 3;
  const node = nodeOn(built.chain, { sources: [built.source()] });
  await follow(node, ({ tip }) => tip?.height === 3);
  built.chain.tip = 8;
  await auditOf(node).reaches({ first: 7, last: 7, matched: 1 });
});

test('it keeps a mismatch, and goes on', async () => {
  const built = await actorChain({ lie: ({ transactions }) => Object.assign(transactions[0]!, { gasUsed: 1n }) });
  const { reaches } = await auditing(built);
  await reaches({ last: 2 });
  built.chain.tip = 8;
  await reaches({ last: 7, matched: 5, mismatch: { height: BUSY, failure: { reason: 'execution-mismatch' } } });
});

test('it passes over a block that cannot be had, and counts it', async () => {
  const built = await actorChain();
  const transactions = (given: readonly Uint8Array[]) => {
    if (given.length) throw unavailable('height-pruned', 'That block is gone.');
    return given;
  };
  const { reaches } = await auditing(built, tampered(built.source(), { transactions }));
  await reaches({ last: 2 });
  built.chain.tip = 8;
  await reaches({ last: 7, matched: 5, skipped: 1, skip: { height: BUSY }, obstacle: undefined });
});

test("without the actors' code it says so, and judges nothing", async () => {
  const built = await actorChain();
  const { reaches } = await auditing(built, built.source({ code: false }));
  await reaches({ matched: 0, skipped: 0, obstacle: { reason: 'code-missing' } });
});
