import { expect, it, onTestFinished, vi } from 'vitest';
import * as library from '../../src/index.ts';
import { sextant } from '../support/cli.ts';
import { clientOf, livePair } from '../support/client.ts';
import { demoInfo } from '../support/demo.ts';
import { ADA, TOKEN, TX } from '../support/replay/sample.ts';
import { ROUGH_NOW, roughInfo, roughRpc } from '../support/rough.ts';
import { roughMessage } from '../support/tracker.ts';

const RELEASE = TX.release;
const { trust, subnetId } = demoInfo('alpha');

it('exports only what it promises', () => {
  expect(Object.keys(library).sort()).toEqual(['ProviderRpcError', 'WaitError', 'createClient', 'createProvider']);
});

it('gives what each command prints with --json', { timeout: 120_000 }, async () => {
  const { options, flags, parentFlags: parent } = await livePair();
  const client = clientOf(options);
  const readings: [() => Promise<any>, string, ...string[]][] = [
    [() => client.verify(), 'verified', 'verify'],
    [() => client.verify({ to: 40n }), 'verified', 'verify', '--to', '40'],
    [() => client.block(51), 'verified', 'block', '51'],
    [() => client.block(9999), 'unavailable', 'block', '9999'],
    [() => client.checkpoint(60), 'verified', 'checkpoint', '60', ...parent],
    [
      () => client.account(TOKEN, { height: 49, slot: 0 }),
      'verified',
      'account',
      TOKEN,
      '--height=49',
      '--slot=0',
      ...parent,
    ],
    [() => client.finality(), 'verified', 'finality', ...parent],
    [() => client.message(RELEASE), 'verified', 'message', RELEASE, ...parent],
    [() => client.tx(RELEASE), 'verified', 'tx', RELEASE, ...parent],
    [() => client.call(TOKEN, '0x18160ddd', { from: ADA }), 'verified', 'call', TOKEN, '0x18160ddd', '--from', ADA],
    [
      () => client.trace(TX.tokenTransfer, { tracer: 'callTracer', config: { onlyTopCall: true } }),
      'verified',
      ...['trace', TX.tokenTransfer, '--tracer=callTracer', '--config={"onlyTopCall":true}'],
    ],
    [() => client.execute(49, { calls: true }), 'unavailable', 'execute', '49', '--calls', ...parent],
    [() => client.simulate(ADA, '0x', { value: 5n }), 'unavailable', 'simulate', ADA, '0x', '--value=5'],
    [
      () => client.tokens(TOKEN, { token: [TOKEN], height: 49, scan: 1 }),
      'verified',
      'tokens',
      TOKEN,
      '--height=49',
      '--token',
      TOKEN,
      '--scan=1',
      ...parent,
    ],
    [
      () => client.history(ADA, { height: 9, scan: 1 }),
      'verified',
      'history',
      ADA,
      '--height=9',
      '--scan=1',
      ...parent,
    ],
    [() => client.validators({ last: 3 }), 'verified', 'validators', '--last=3'],
    [() => client.nodeState(), 'verified', 'node-state'],
    [() => client.info(), 'verified', 'info', ...parent],
  ];
  for (const [read, verdict, ...args] of readings) {
    const [result, { json }] = [await read(), await sextant(...args, ...flags(), '--json')];
    expect(result, args[0]).toStrictEqual(json);
    expect(result.verdict, args[0]).toBe(verdict);
  }
});

it('sees new tips, and does not pass an old one off as new when its source is gone', async () => {
  const { options, moveTo, alpha } = await livePair(50);
  const client = clientOf({ ...options, why: true });
  expect(await client.verify()).toMatchObject({ height: 50, why: expect.arrayContaining([expect.anything()]) });
  moveTo(70);
  expect(await client.verify()).toMatchObject({ verdict: 'verified', height: 70, tipAge: 0 });
  alpha.close();
  expect(await client.verify()).toMatchObject({ verdict: 'unavailable' });
  await client.close();
  await expect(client.verify()).rejects.toThrow('The client is closed.');
}, 60_000);

it('refutes a source that lies', async () => {
  const tamper = (method: string, _: any, result: any) => void (method === 'block' && result.block.data.txs.pop());
  const { options } = await livePair(undefined, { tamper });
  const result = await clientOf(options).block(51);
  expect([result.verdict, result.transactions]).toEqual(['refuted', undefined]);
});

it("takes a subnet's trust from its parent, in the provider too", async () => {
  const { trust: _, ...vouched } = { ...(await livePair()).options, subnet: subnetId };
  expect(await clientOf(vouched).verify()).toMatchObject({ verdict: 'verified', height: 264 });
  const provider = library.createProvider(vouched);
  onTestFinished(provider.close);
  expect(Number(await provider.request({ method: 'eth_blockNumber' }))).toBe(263);
});

it('follows a message through a tree from the trust root of its top alone', { timeout: 60_000 }, async () => {
  const [root, gamma, delta] = await Promise.all((['root', 'gamma', 'delta'] as const).map((name) => roughRpc(name)));
  onTestFinished(() => void [root, gamma, delta].map((rpc) => rpc.close()));
  const now = () => Date.parse(ROUGH_NOW);
  const top = { [roughInfo('root').subnetId]: roughInfo('root').trust };
  const client = clientOf({
    subnet: roughInfo('delta').subnetId,
    rpc: delta.url,
    parent: { rpc: gamma.url },
    relatives: { rpc: root.url, trust: top },
    now,
  });
  const { result, file, roots } = await client.exportEvidence('message', roughMessage('up to the root').tx);
  expect(result).toMatchObject({ verdict: 'verified', messages: [{ outcome: 'ok' }] });
  expect(roots).toMatchObject({ relatives: { trust: top } });
  expect(await clientOf({ ...roots, now }).check(file!)).toEqual(result);
});

it.each([
  [{}, "createClient needs trust: 'HEIGHT:HASH'."],
  [{ parent: { trust } }, "or subnet: 'ID'"],
  [{ subnet: subnetId, parent: { kind: 'filecoin' } }, 'createClient needs trust'],
  [{ trust, parent: {} }, 'The parent needs trust'],
  [{ trust, store: true }, "store is a folder's path"],
  [{ trust, now: '2026-12-21T16:16Z' }, 'now is a function'],
])('refuses the options %j', (options: any, text) => {
  expect(() => library.createClient(options)).toThrow(text);
});

it('warns of an option that it does not have', () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  clientOf({ trust, maxage: '1h', maxAge: '1h', allowUnverified: true } as any);
  expect(warn.mock.calls).toEqual([['Sextant: createClient has no option "maxage", and ignores it.']]);
});

it('verifies every header on the way if it is told to', async () => {
  const { options } = await livePair(30);
  const skips = async (sequential: boolean) =>
    JSON.stringify(await clientOf({ ...options, sequential, why: true }).verify()).includes('trusted-overlap');
  expect([await skips(true), await skips(false)]).toEqual([false, true]);
});

it('names a mistake in a question, and asks nothing', async () => {
  const { options, alpha } = await livePair();
  const client: any = clientOf({ ...options, parent: undefined });
  for (const [asked, text] of [
    [() => clientOf({ trust }).verify(), 'createClient needs a source'],
    [() => client.finality(), 'finality needs the option parent'],
    [() => client.account(ADA, 49), 'Options are given as an object: { height, slot }.'],
    [() => client.account(ADA, { block: 49 }), 'There is no option "block"'],
    [() => client.account(ADA, { slot: 2 ** 60 }), 'slot is too large'],
    [() => client.block('latest'), 'must be a whole number'],
    [() => client.exportEvidence('toString'), 'A reading is one of verify, block'],
    [() => client.check('file.car'), "an evidence file's bytes"],
    [() => client.waitFor(RELEASE), 'waitFor takes { message'],
    [() => client.waitFor({ message: ADA }), 'not an address'],
    [() => client.waitFor({ height: 5, rung: 'final' }), 'A rung is one of'],
    [() => client.waitFor({ height: 5 }, { timeout: 5000 }), 'timeout must be a length of time with a unit'],
    [() => client.waitFor({ height: 5 }, { timeout: '30d' }), 'at most 24 days'],
  ] as const)
    await expect(asked()).rejects.toThrow(text);
  expect(alpha.calls).toEqual([]);
});
