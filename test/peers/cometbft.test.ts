import { secp256k1 } from '@noble/curves/secp256k1.js';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { parseHex, upperHex, utf8ToBytes } from '../../src/core/bytes.ts';
import { voteSignBytes } from '../../src/core/cometbft/commit.ts';
import { headerHash } from '../../src/core/cometbft/hashes.ts';
import { ABSENT, type SignedHeader } from '../../src/core/cometbft/types.ts';
import { settle } from '../../src/core/verdict.ts';
import { LightNode } from '../../src/node/client/light-node.ts';
import { rpcSource } from '../../src/node/client/sources/rpc/source.ts';
import type { Source } from '../../src/node/client/sources/source.ts';
import { readBlock, readCanonicalCommit, readResults } from '../../src/node/prove/reads/block.ts';
import { testChecker } from '../support/demo.ts';
import { signerOf } from '../support/signers.ts';
import { tampered } from '../support/sources.ts';
import { buildNodes, type Release } from './cometbft/build.ts';
import { startCometBft } from './cometbft/node.ts';
import { lacksGo } from './go.ts';

const until = <T>(check: () => T | Promise<T>) => vi.waitUntil(check, { timeout: 50_000, interval: 20 });
const base64 = (bytes: Uint8Array) => Buffer.from(bytes).toString('base64');

async function realChain(release: Release) {
  const real = await startCometBft(release);
  const nodes: LightNode[] = [];
  const height = async () => Number((await real.call('status')).sync_info.latest_block_height);
  const reach = (wanted: number) => until(async () => (await height()) >= wanted);
  const hashOf = async (at: number) => (await real.call('block', { height: String(at) })).block_id.hash;
  await reach(3);
  const trust = { height: 2, hash: parseHex(await hashOf(2)) };
  return {
    ...real,
    height,
    reach,
    hashOf,
    async commit(text: string) {
      const { height: at, hash } = await real.call('broadcast_tx_commit', { tx: base64(utf8ToBytes(text)) });
      return { height: Number(at), hash: parseHex(hash) };
    },
    lightNode(sources: Source[] = [rpcSource(real.url)], sequential = false) {
      nodes.push(new LightNode({ trust, checker: testChecker, sources, sequential }));
      return nodes.at(-1)!;
    },
    async close() {
      await Promise.all(nodes.map((node) => node.close()));
      await real.close();
    },
  };
}

describe.skipIf(lacksGo('following a real CometBFT node'))('a real CometBFT node', () => {
  beforeAll(buildNodes, 900_000);

  describe.concurrent.each(['0.37', '0.38'] as const)('%s', (release) => {
    let real: Awaited<ReturnType<typeof realChain>>;
    beforeAll(async () => {
      real = await realChain(release);
    });
    afterAll(() => real?.close());
    const inTurn = { concurrent: false };

    test('is followed by polling and by WebSocket, through a restart', inTurn, async () => {
      expect((await real.call('status')).node_info.version).toMatch(new RegExp(`^${release}\\.`));
      const source = rpcSource(real.url);
      let announced = 0;
      const polling = real.lightNode([{ ...rpcSource(real.url), watchHeads: undefined }]);
      const listening = real.lightNode([
        {
          ...source,
          watchHeads: (announce, signal) =>
            source.watchHeads!((height) => {
              announced = height;
              announce(height);
            }, signal),
        },
      ]);
      polling.follow({ pollMs: 50 });
      // So seldom that only the socket can tell it of new blocks.
      listening.follow({ pollMs: 3_600_000 });
      const bothPass = (height: number) =>
        until(
          () => announced > height && [polling, listening].every((node) => (node.status().tip?.height ?? 0) > height),
        );

      await bothPass((await real.height()) + 2);
      await real.stop();
      await until(() => polling.status().phase === 'silent');
      await real.start();
      await bothPass((await real.height()) + 2);

      for (const node of [polling, listening]) {
        const { tip, sources } = node.status();
        expect(tip!.hash).toBe(await real.hashOf(tip!.height));
        expect(sources[0]!.state).not.toBe('refuted');
        await until(() => node.status().verified[0]![0] === 1);
        await node.close();
      }
    });

    test('has its transactions, results and a change of validators proven', inTurn, async () => {
      const sent = await real.commit('name=sextant');
      const key = base64(signerOf(1, 'ed25519').key.bytes);
      const joined = await real.commit(release === '0.37' ? `val:${key}!1` : `val=ed25519!${key}!1`);
      await real.reach(joined.height + 4);

      for (const node of [real.lightNode(), real.lightNode(undefined, true)]) {
        const { transactions } = (await readBlock(node, sent.height)).value;
        expect(transactions).toHaveLength(1);
        expect((await readResults(node, sent.height)).value).toMatchObject([{ code: 0 }]);
        const { validators } = (await node.lightBlock(joined.height + 2)).value;
        expect(validators.map(({ key: { type } }) => type)).toEqual(['secp256k1', 'ed25519']);
        expect((await readCanonicalCommit(node, joined.height + 2)).verdict).toBe('verified');
        expect(upperHex((await node.header(1)).value.hash)).toBe(await real.hashOf(1));
      }
    });

    test('answers a search, and says what it lacks, as Sextant expects', inTurn, async () => {
      const { get } = rpcSource(real.url);
      const { height, hash } = await real.commit('find=me');
      const reason = (work: Promise<unknown>) => work.catch((error) => error.failure.reason);
      await until(async () => (await reason(get('findTransaction', { hash }))) !== 'not-found');
      expect(await get('findTransaction', { hash })).toEqual({ height, index: 0 });
      expect(await get('findBlock', { hash: parseHex(await real.hashOf(height)) })).toBe(height);
      expect(await get('broadcastTransaction', { bytes: utf8ToBytes('a=b') })).toMatchObject({ code: 0 });

      const nothing = { hash: new Uint8Array(32) };
      expect(await reason(get('findTransaction', nothing))).toBe('not-found');
      expect(await reason(get('findBlock', nothing))).toBe('not-found');
      for (const kind of ['signedHeaders', 'headers', 'validators', 'transactions', 'results'] as const) {
        const future = { from: 10 ** 6, count: 2, height: 10 ** 6 };
        expect([kind, await reason(get(kind, future))]).toEqual([kind, 'height-not-reached']);
      }
    });

    test.for([
      ['lunatic', { appHash: new Uint8Array(8).fill(9) }, 0],
      ['equivocation', { dataHash: new Uint8Array(32).fill(9) }, 0],
      ['amnesia', { dataHash: new Uint8Array(32).fill(8) }, 1],
    ] as const)('judges the evidence of a fork, and goes on: %s', inTurn, async ([attack, changes, laterRound]) => {
      const at = await real.height();
      await real.reach(at + 1);
      function forge({ header, commit }: SignedHeader): SignedHeader {
        const other = { ...header, ...changes };
        const blockId = { ...commit.blockId, hash: headerHash(other) };
        const unsigned = { ...commit, blockId, round: commit.round + laterRound };
        const sign = (vote: any) => secp256k1.sign(voteSignBytes(header.chainId, unsigned, vote), real.secretKey);
        const votes = commit.votes.map((vote) => (vote.flag === ABSENT ? vote : { ...vote, signature: sign(vote) }));
        return { header: other, commit: { ...unsigned, votes } };
      }
      const forger = tampered(
        { ...rpcSource(real.url), watchHeads: undefined },
        {
          signedHeaders: (all) => all.map((one) => (one.header.height === at ? forge(one) : one)),
        },
        'forger',
      );
      const honest = rpcSource(real.url);
      const node = real.lightNode([honest, forger]);

      expect(await settle(node.header(at))).toMatchObject({ verdict: 'refuted' });
      const fork = await until(() => node.status().fork);
      expect(fork).toMatchObject({ attack, height: at });
      const outcomes = await node.broadcastEvidence();
      if (attack === 'amnesia') {
        // A node that took evidence without culprits would put it in every proposal, and reject each.
        expect(outcomes.filter(({ failure }) => !failure)).toEqual([]);
        for (const { evidence } of fork.branches) {
          await expect(real.call('broadcast_evidence', { evidence: JSON.parse(evidence) })).rejects.toThrow(/evidence/);
        }
        await real.reach((await real.height()) + 3);
        return;
      }
      expect(outcomes.find(({ source }) => source === honest.name)).toEqual({ source: honest.name });
      // The evidence against the true branch reached the same node, which must see through it.
      expect(outcomes.find(({ source }) => source === 'forger')!.failure).toBeDefined();

      let next = at;
      const committed = await until(async () => {
        await real.reach(++next);
        return (await real.call('block', { height: String(next) })).block.evidence.evidence.find(
          ({ value }: any) => value.ConflictingBlock.signed_header.header.height === String(at),
        );
      });
      expect(committed.value.ConflictingBlock.signed_header.commit.block_id.hash).toBe(
        fork.branches.find(({ source }) => source === 'forger')!.hash,
      );
      expect((await readBlock(real.lightNode(), next)).verdict).toBe('verified');
    });
  });
});
