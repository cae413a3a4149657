import { expect, onTestFinished, test } from 'vitest';
import { setChangesOf, uptimeOf } from '../../../../src/node/prove/finality/validator-record.ts';
import { sextant } from '../../../support/cli.ts';
import { DEMO_NOW, demoInfo, demoSource } from '../../../support/demo.ts';
import { ROUGH_NOW, roughInfo, roughManifest, roughRpc } from '../../../support/rough.ts';
import { type RpcOptions, serveRpc } from '../../../support/rpc-server.ts';

async function onGamma(args: string[], options?: RpcOptions) {
  const rpc = await roughRpc('gamma', options);
  onTestFinished(() => void rpc.close());
  return sextant('validators', ...args, '--rpc', rpc.url, '--trust', roughInfo('gamma').trust, '--now', ROUGH_NOW);
}

test('the change of power that the recording made is listed at its block', async () => {
  const ethAddress = roughManifest.accounts['gamma-validator'].toLowerCase();
  expect((await onGamma(['--height', '65', '--last', '8', '--json'])).json).toMatchObject({
    verdict: 'verified',
    from: 58,
    height: 65,
    totalPower: '5000',
    validators: [{ ethAddress, power: '5000', blocks: 8, signed: 8, absent: 0, proposed: 8 }],
    changes: [{ height: 62, ethAddress, before: '1', after: '5000' }],
  });
  expect((await onGamma(['--last', '2'])).stdout).toMatch(/block 107.*uptime 100%.*the set is the same/s);
});

test('the validator that was stopped missed every block', async () => {
  const source = await demoSource('alpha');
  const rpc = await serveRpc(source);
  onTestFinished(() => void rpc.close());
  const flags = ['--rpc', rpc.url, '--trust', demoInfo('alpha').trust, '--now', DEMO_NOW];
  const { json } = await sextant('validators', '--height', '165', '--last', '6', '--json', ...flags);
  const silent = json.validators.filter(({ signed }) => !signed);
  expect(silent).toMatchObject([{ ethAddress: expect.stringMatching(/^0xa432cd/), blocks: 6, absent: 6, proposed: 0 }]);
});

test('a block that no source has is not passed over', async () => {
  const tamper = (_: string, params: any) => {
    if (params.height === '60') throw { code: -32603, message: 'could not find it' };
  };
  const { code, json } = await onGamma(['--height', '62', '--last', '4', '--json'], { tamper });
  expect([code, json.verdict]).toEqual([3, 'unavailable']);
  expect(await onGamma(['--last', '2001'])).toMatchObject({ code: 2, stderr: expect.stringContaining('At most 2000') });
});

test('joining, leaving and a new power are changes, newest first', () => {
  const set = (height: number, powers: Record<string, bigint>) => ({
    height,
    seats: Object.entries(powers).map(([address, power]) => ({ address, ethAddress: undefined, power })),
  });
  const changes = setChangesOf([set(1, { A: 1n, B: 2n }), set(5, { A: 1n, C: 3n }), set(9, { C: 3n, A: 4n })]);
  expect(changes.map(({ height, address, before, after }) => `${height} ${address} ${before} ${after}`)).toEqual([
    '9 A 1 4',
    '5 C 0 3',
    '5 B 2 0',
  ]);
});

test('uptime never rounds a miss away, and is unknown while a vote is unseen', () => {
  const tally = { blocks: 2000, signed: 1998, nil: 1, absent: 1, unseen: 0, proposed: 0 };
  expect([uptimeOf(tally), uptimeOf({ ...tally, unseen: 1 })]).toEqual(['99.9%', 'unknown']);
});
