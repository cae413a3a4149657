import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { sextant } from '../support/cli.ts';
import { clientOf, livePair, scratchFolder } from '../support/client.ts';
import { demoInfo } from '../support/demo.ts';
import { ADA } from '../support/replay/sample.ts';

vi.setConfig({ testTimeout: 60_000 });

/** Alpha makes a block in about three seconds, so the first roots have expired before the last of these heights. */
const [trustingPeriod, VISITS] = ['8m', [50, 130, 210]];
const LAST = 264;

it('exports evidence that a client without sources checks, under its own roots alone', async () => {
  const { options } = await livePair();
  const { trust, parent, now } = options;
  const { result, file, roots } = await clientOf(options).exportEvidence('finality');
  expect([result.verdict, roots]).toEqual(['verified', { trust, parent: { trust: parent.trust } }]);
  expect(await clientOf({ ...roots, now }).check(file!)).toEqual(result);
  await expect(clientOf({ trust, now }).check(file!)).rejects.toThrow(parent.trust);
  const other = clientOf({ ...roots, trust: demoInfo('beta').trust, now });
  expect((await other.check(file!)).verdict).not.toBe('verified');
  expect(await clientOf(options).exportEvidence('block', 9999)).toEqual({
    result: expect.objectContaining({ verdict: 'unavailable' }),
  });
});

it("does not let a file choose which of the parent's subnets it speaks of", async () => {
  const { trust: _, ...options } = (await livePair()).options;
  const subnet = demoInfo('alpha').subnetId;
  const { result, file } = await clientOf({ ...options, subnet }).exportEvidence('account', ADA);
  expect(await clientOf({ ...options, subnet }).check(file!)).toEqual({ ...result, verdict: 'verified' });
  expect((await clientOf({ ...options, subnet: demoInfo('beta').subnetId }).check(file!)).verdict).not.toBe('verified');
});

it('keeps trust in a store across restarts, and exports after the first roots have expired', async () => {
  const { options, moveTo } = await livePair(VISITS[0]);
  const kept = { ...options, trustingPeriod, store: scratchFolder() };
  for (const height of VISITS) {
    moveTo(height);
    const client = clientOf(kept);
    expect(await client.info()).toMatchObject({ verdict: 'verified' });
    await client.close();
  }
  moveTo(LAST);
  expect(await clientOf({ ...kept, store: undefined }).verify()).toMatchObject({ reason: 'trust-expired' });
  const client = clientOf(kept);
  for (const { result, file, roots } of [
    await client.exportEvidence('finality'),
    await client.exportEvidence('block', 51),
  ]) {
    expect([result.verdict, roots?.trust]).toEqual(['verified', expect.stringMatching(/^264:/)]);
    expect(await clientOf({ ...roots, trustingPeriod, now: options.now }).check(file!)).toEqual(result);
  }
});

it('does the same with --data-dir, and names the root to check the file with', async () => {
  const { flags, moveTo } = await livePair(VISITS[0]);
  const folder = scratchFolder();
  const [file, period] = [join(folder, 'evidence'), `--trusting-period=${trustingPeriod}`];
  const account = (height: number) => {
    moveTo(height);
    return sextant('account', ADA, ...flags(), period, '--data-dir', folder, '--export', file, '--json');
  };
  expect(await account(VISITS[0])).toMatchObject({ code: 0, stderr: '' });
  for (const height of VISITS.slice(1)) await account(height);
  const { code, json, stderr } = await account(LAST);
  const root = /Check it with: --trust (263:\w+)/.exec(stderr)?.[1] as string;
  expect([code, root]).toEqual([0, expect.any(String)]);
  expect((await sextant('check', file, '--trust', root, ...flags().slice(-2), period, '--json')).json).toEqual(json);
});
