/** The reading commands against a replay of real Fendermint nodes. */
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { sextant } from '../support/cli.ts';
import { DEMO_NOW } from '../support/demo.ts';
import { lacksShared, sharedJson, sharedPath } from '../support/shared.ts';

describe.skipIf(lacksShared('data/network')).each(['root', 'alpha', 'beta'])('%s', (name) => {
  let node: any;
  let manifest: any;
  let expected: any;
  let tamper: ((method: string, params: any, result: any) => unknown) | undefined;
  const run = (...args: string[]) =>
    sextant(...args, '--rpc', node.url, '--trust', expected.trust, '--now', DEMO_NOW, '--json');

  beforeAll(async () => {
    const { serve } = await import(sharedPath('tools/replay-node.mjs'));
    node = await serve(sharedPath(`data/network/${name}`), {
      tamper: (...args: [string, any, any]) => tamper?.(...args),
    });
    manifest = sharedJson('data/network/manifest.json');
    expected = sharedJson('data/network/expected.json')[name];
  });
  afterAll(() => node.close());

  test('verify gives the first and last blocks, skipping or not', async () => {
    const { chainId, first, last } = manifest.chains[name];
    expect((await run('verify')).json).toMatchObject({ verdict: 'verified', chainId, ...last });
    expect((await run('verify', '--sequential')).json).toMatchObject({ verdict: 'verified', chainId, ...last });
    expect((await run('verify', '--to', '1')).json).toMatchObject({ verdict: 'verified', chainId, ...first });
  });

  test('block gives every transaction of the manifest', async () => {
    for (const { height, index, hash, status } of manifest.transactions.filter(({ chain }: any) => chain === name)) {
      const listed = (await run('block', String(height))).json.transactions.filter(
        ({ ethHash }: any) => ethHash === hash,
      );
      expect(listed, `${height}/${index}`).toHaveLength(1);
      expect(listed[0].code === 0).toBe(status === 'success');
    }
  });

  test.runIf(name === 'alpha').each<[string, string, (result: any) => unknown, string]>([
    [
      'a signature',
      'commit',
      ({ signed_header: { commit } }) =>
        Object.assign(commit.signatures[3], { signature: commit.signatures[0].signature }),
      'signature-invalid',
    ],
    [
      'a header field',
      'commit',
      ({ signed_header: { header } }) => Object.assign(header, { app_hash: '00'.repeat(32) }),
      'header-hash-mismatch',
    ],
    [
      'a validator',
      'validators',
      ({ validators }) => Object.assign(validators[0], { voting_power: '40001' }),
      'validator-set-mismatch',
    ],
    ['a transaction', 'block', ({ block }) => block.data.txs.reverse(), 'transactions-hash-mismatch'],
    [
      'a result',
      'block_results',
      ({ txs_results }) => Object.assign(txs_results[0], { gas_used: '1' }),
      'results-hash-mismatch',
    ],
  ])('a source that alters %s is refuted', async (_, target, alter, reason) => {
    tamper = (method, __, result) => void (method === target && alter(result));
    const { code, json } = await run('block', '57');
    tamper = undefined;
    expect({ code, ...json }).toMatchObject({ code: 1, verdict: 'refuted', reason, source: node.url });
  });
});
