import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { sextant } from '../support/cli.ts';
import { DEMO_NOW, demoInfo, demoSource } from '../support/demo.ts';
import { serveEthereum } from '../support/filecoin/lotus-server.ts';
import { JOURNEYS, pairAt } from '../support/finality.ts';
import { ROUGH_NOW, roughInfo, roughRpc } from '../support/rough.ts';
import { serveRpc } from '../support/rpc-server.ts';
import { roughMessage } from '../support/tracker.ts';

const folder = mkdtempSync(join(tmpdir(), 'sextant-'));
const rpcs: Record<string, any> = {};
beforeAll(async () => {
  for (const name of ['root', 'gamma', 'delta'] as const) rpcs[name] = await roughRpc(name);
  for (const name of ['root', 'alpha', 'beta'] as const) rpcs[`demo ${name}`] = await serveRpc(await demoSource(name));
});
afterAll(() => {
  for (const rpc of Object.values(rpcs)) rpc.close();
  rmSync(folder, { recursive: true });
});

describe('message, on the second recording', () => {
  const roots = ['--trust', roughInfo('gamma').trust, '--parent-trust', roughInfo('root').trust, '--now', ROUGH_NOW];
  const message = (what: string, ...args: string[]) =>
    sextant(
      'message',
      roughMessage(what).tx,
      '--rpc',
      rpcs.gamma.url,
      '--parent-rpc',
      rpcs.root.url,
      ...roots,
      ...args,
    );

  it("says that a release was lost, and why in the words of the user's ABI", async () => {
    const abi = join(folder, 'abi.json');
    writeFileSync(abi, JSON.stringify([{ type: 'error', name: 'Frozen', inputs: [{ name: 'who', type: 'address' }] }]));
    const { code, stdout } = await message('release of 6', '--abi', abi);
    expect(stdout).toContain('1 cross-subnet message: Failed, not refunded');
    expect(stdout).toContain('for 0x4f3f4ea6');
    expect(stdout).toContain(`Its 6 DKD was not paid back: it stays in the gateway of ${roughInfo('gamma').subnetId}`);
    expect(stdout).toMatch(/\[unverified\] Why: Frozen\(who: 0xbb70955b/i);
    expect(code).toBe(0);
  });

  it.each([
    ['deposit of 17', [], { outcome: 'actor-error', refund: 'unpaid', refundAmount: '17000000' }],
    ['up to the root', ['delta'], { outcome: 'ok', fromSubnet: roughInfo('delta').subnetId }],
  ])('exports evidence for "%s" that checks offline', async (what, relatives, fields) => {
    const file = join(folder, 'evidence');
    const further = relatives.flatMap((name) => ['--relative-rpc', rpcs[name].url]);
    const { code, json } = await message(what, ...further, '--export', file, '--json');
    expect([code, json]).toMatchObject([0, { verdict: 'verified', messages: [{ state: 'done', ...fields }] }]);
    expect((await sextant('check', file, ...roots, '--json')).json).toMatchObject(json);
  });
});

describe('message, on the demo', () => {
  const message = (what: string, ...args: string[]) => {
    const { hash } = JOURNEYS.find((one: any) => one.what === what);
    return sextant(
      'message',
      hash,
      '--rpc',
      rpcs['demo alpha'].url,
      '--trust',
      demoInfo('alpha').trust,
      '--now',
      DEMO_NOW,
      '--json',
      ...args,
    );
  };

  it('follows a call into a sibling that is trusted through the parent', async () => {
    const parent = ['--parent-rpc', rpcs['demo root'].url, '--parent-trust', demoInfo('root').trust];
    const { code, json } = await message('call from alpha to beta', ...parent, '--sibling-rpc', rpcs['demo beta'].url);
    expect([code, json.messages]).toMatchObject([
      0,
      [{ state: 'done', outcome: 'ok', toSubnet: demoInfo('beta').subnetId }],
    ]);
  });

  it("does not verify a wait that rests on an Ethereum RPC's old storage", async ({ onTestFinished }) => {
    const server = await serveEthereum((await pairAt('alpha', 53)).parent);
    onTestFinished(async () => void (await server.close()));
    const { code, json } = await message('ada releases funds to the parent', '--parent-eth-rpc', server.url);
    expect([code, json]).toMatchObject([
      3,
      { verdict: 'unverified', reason: 'parent-unverifiable', messages: [{ state: 'travelling' }] },
    ]);
    expect(json.messages[0].hops[2]).toMatchObject({ hop: 'submitted', state: 'waiting', verdict: 'unverified' });
  });
});
