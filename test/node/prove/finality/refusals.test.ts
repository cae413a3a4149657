import { expect, test } from 'vitest';
import { ethHex } from '../../../../src/core/bytes.ts';
import { namedSlot } from '../../../../src/core/fvm/solidity.ts';
import { requireKnownAppHash } from '../../../../src/core/ipc/app-hash.ts';
import { mapValue } from '../../../../src/core/reading.ts';
import type { Chain } from '../../../../src/node/client/chain.ts';
import { fendermintParent } from '../../../../src/node/prove/finality/fendermint-parent.ts';
import { readLink } from '../../../../src/node/prove/finality/link.ts';
import { readReport } from '../../../../src/node/prove/finality/report.ts';
import { readSubmission } from '../../../../src/node/prove/finality/submission.ts';
import { readSubnet } from '../../../../src/node/prove/finality/subnet.ts';
import { readTopDown } from '../../../../src/node/prove/finality/top-down.ts';
import { proveVotedBlock } from '../../../../src/node/prove/finality/votes.ts';
import { readCheckpoint } from '../../../../src/node/prove/reads/checkpoint.ts';
import { demoNode } from '../../../support/demo.ts';
import { alteredParent, lyingNode, TOPICS, withData } from '../../../support/finality.ts';
import { reasonOf } from '../../../support/verdicts.ts';

const [chain, root] = [await demoNode('alpha'), await demoNode('root')];
const parent = fendermintParent(root);

/** Alpha as it would be had the state after block `height` been that after block `other`. */
const withStateOf = (height: number, other: number): Chain =>
  new Proxy(chain, {
    get(target, name) {
      const own = {
        header: (at: number) => target.header(at === height + 1 ? other + 1 : at),
        ask: (work: any) =>
          target.ask((get, source) =>
            work(
              (kind: any, params: any) =>
                get(kind, kind === 'stateRoot' && params.height === height ? { height: other } : params),
              source,
            ),
          ),
      }[name as string];
      const value = own ?? target[name];
      return typeof value === 'function' ? value.bind(target) : value;
    },
  });

test('a gateway whose last checkpoint is not where the layout has it is not read', async () => {
  expect(await reasonOf(readSubnet(withStateOf(65, 55), 65))).toBe('gateway-layout-unknown');
});

test('a top-down step that left the gateway where it was proves nothing', async () => {
  expect(await reasonOf(readTopDown(withStateOf(46, 45), parent, 46))).toBe('top-down-not-applied');
});

test('an app hash of no known length is not taken apart', async () => {
  expect(await reasonOf(() => requireKnownAppHash(new Uint8Array(20), 7))).toBe('app-hash-unknown');
});

test("a checkpoint's event that cannot be decoded is refuted", async () => {
  const liar = await lyingNode('alpha', {
    results: (results) => ({
      ...results,
      events: withData(results.events, TOPICS.breakdown, (hex) => hex.slice(0, 64)),
    }),
  });
  expect(await reasonOf(readCheckpoint(liar, 60))).toBe('checkpoint-event-malformed');
});

test('a checkpoint that was submitted through another contract shows no certificate', async () => {
  const calls = async (height: number) => mapValue(await parent.calls(height), () => []);
  expect(await reasonOf(readSubmission(await readLink(chain, { ...parent, calls }), 60))).toBe('submission-indirect');
});

test('a certificate is not refuted under a validator set that changed within its block', async () => {
  const heights = namedSlot('SubnetActorCheckpointingFacet.storage') + 1n;
  const changing = alteredParent(parent, (word, slot, height) => {
    if (height === 210 && slot === 20n) return word + (1n << 64n);
    if (height === 210 && slot === heights) return BigInt.asUintN(64, word);
    return height === 211 && slot === 12n ? 10n * word : word;
  });
  expect(await reasonOf(readSubmission(await readLink(chain, changing), 60))).toBe('validators-changed-in-block');
});

test("a vote counts as the parent's block only with that block's hash", async () => {
  const hash = ethHex((await root.header(200)).value.hash);
  expect((await proveVotedBlock(root, 200, hash)).verdict).toBe('verified');
  expect(await reasonOf(proveVotedBlock(root, 201, hash))).toBe('parent-hash-mismatch');
});

test('a root chain has no parent to be linked with', async () => {
  expect((await readReport({ chain: root })).link).toMatchObject({ reason: 'root-chain' });
});
