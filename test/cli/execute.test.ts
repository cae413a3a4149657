import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { upperHex } from '../../src/core/bytes.ts';
import type { Source } from '../../src/node/client/sources/source.ts';
import { formatTrust } from '../../src/node/client/trust.ts';
import { sextant } from '../support/cli.ts';
import { actorChain, BUSY, INNER, OUTER, SENDER } from '../support/fvm/chain.ts';
import { serveRpc } from '../support/rpc-server.ts';

const folder = mkdtempSync(join(tmpdir(), 'sextant-execute-'));
afterAll(() => rmSync(folder, { recursive: true }));

const honest = await actorChain();
const trusting = ({ chain } = honest) => [
  '--trust',
  formatTrust(chain.trust()),
  '--now',
  new Date(chain.now()).toISOString(),
];

async function on(source: Source = honest.source(), built = honest) {
  const rpc = await serveRpc(source);
  onTestFinished(() => rpc.close());
  return (...args: string[]) => sextant(...args, '--rpc', rpc.url, ...trusting(built));
}

describe('execute', () => {
  test('prints the hashes of the last block, and its evidence checks without a source', async () => {
    const file = join(folder, 'range.car');
    const { code, json } = await (await on())('execute', '2', '--to', '6', '--json', '--export', file);
    const { appHash, lastResultsHash } = honest.chain.header(7);
    expect([code, json]).toMatchObject([
      0,
      { height: 6, blocks: 5, appHash: upperHex(appHash), resultsHash: upperHex(lastResultsHash) },
    ]);
    expect((await sextant('check', file, ...trusting(), '--json')).json).toMatchObject(json);
  });

  test('--calls shows each call with its gas', async () => {
    const { stdout } = await (await on())('execute', `${BUSY}`, '--calls');
    expect(stdout).toMatch(new RegExp(`CALL ${INNER} +value 5  Filecoin gas \\d+`));
    expect(stdout).toContain('transaction 1: out of gas, gas 1200000');
  });

  test('stops at a mismatch, whose evidence gives the same mismatch', async () => {
    const lying = await actorChain({ lie: ({ transactions }) => Object.assign(transactions[0]!, { gasUsed: 1n }) });
    const file = join(folder, 'mismatch.car');
    const { code, json } = await (await on(lying.source(), lying))(
      'execute',
      '2',
      '--to',
      '6',
      '--json',
      '--export',
      file,
    );
    const facts = { differs: 'the gas use of transaction 0', expected: '1' };
    expect([code, json]).toMatchObject([3, { reason: 'execution-mismatch', height: BUSY, blocks: 2, facts }]);
    const checked = await sextant('check', file, ...trusting(lying), '--json');
    expect([checked.code, checked.json]).toMatchObject([3, json]);
  });

  test('says how far it came in a range that goes past the tip', async () => {
    const { code, json } = await (await on())('execute', '6', '--to', '20', '--json');
    expect([code, json]).toMatchObject([3, { reason: 'awaiting-next-block', height: 8, blocks: 2 }]);
  });

  test('takes withheld code from --blocks', async () => {
    const run = await on(honest.source({ code: false }));
    expect((await run('execute', '2', '--json')).json).toMatchObject({
      verdict: 'unavailable',
      reason: 'code-missing',
    });
    const file = join(folder, 'actors.car');
    writeFileSync(file, honest.bundle);
    expect((await run('execute', '2', '--blocks', file)).code).toBe(0);
    writeFileSync(file, 'no CAR');
    expect(await run('execute', '2', '--blocks', file)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('actors.car'),
    });
  });

  test('keeps the code in --data-dir', async () => {
    const args = ['execute', `${BUSY}`, '--data-dir', join(folder, 'data')];
    expect((await (await on())(...args)).code).toBe(0);
    expect((await (await on(honest.source({ code: false })))(...args)).code).toBe(0);
  });

  test.for([
    [['0'], 'from 1'],
    [['5', '--to', '4'], 'below the first block'],
    [['5', '--to', '999999'], 'At most'],
  ] as const)('refuses %s', async ([args, words]) => {
    expect(await (await on())('execute', ...args)).toMatchObject({ code: 2, stderr: expect.stringContaining(words) });
  });
});

describe('simulate', () => {
  const before = ['--height', `${BUSY - 1}`, '--json'];
  const stranger = `0x${'cd'.repeat(20)}`;

  test('gives the gas that the transaction then used, and a limit that is enough', async () => {
    const run = await on();
    const { json } = await run(
      'simulate',
      OUTER,
      '0x12345678',
      '--from',
      SENDER.address,
      '--gas',
      '50000000',
      ...before,
    );
    // The signed one also spells out its two fees, in 4 bytes of 1,300 gas.
    const gasUsed = honest.outcomes[BUSY]!.transactions[0]!.gasUsed - 4n * 1300n;
    expect(json).toMatchObject({
      gasUsed: `${gasUsed}`,
      gasLimit: `${(gasUsed * 5n) / 4n}`,
      call: { calls: [{ to: INNER }] },
    });
    const short = await run('simulate', OUTER, '0x12345678', '--from', SENDER.address, '--gas', '900000', ...before);
    expect(short.json).toMatchObject({ verdict: 'verified', error: 'out of gas', gasUsed: '900000' });
    expect((await run('call', OUTER, '0x', ...before)).json.gasUsed).toMatch(/^\d+$/);
  });

  test('an override gives a stranger the balance that it lacks', async () => {
    const run = await on();
    const args = ['simulate', INNER, '--from', stranger, '--value', '9', ...before];
    expect((await run(...args)).json.error).toMatch(/insufficient balance/);
    const overrides = { [stranger]: { balance: '0x9' } };
    const { json } = await run(...args, '--overrides', JSON.stringify(overrides));
    expect([json.verdict, json.error, json.overrides]).toEqual(['verified', undefined, overrides]);
  });

  test('an override that cannot be made is refused', async () => {
    const { json } = await (await on())('simulate', INNER, '--overrides', '{"f0777":{"balance":1}}', ...before);
    expect(json).toMatchObject({ verdict: 'unverified', reason: 'override-impossible' });
  });

  test.for([
    ['{', 'not JSON'],
    [`{"${stranger}":{"balanse":1}}`, '"balanse"'],
    [`{"${stranger}":{"state":{},"stateDiff":{}}}`, 'not both'],
  ])('refuses the overrides %s', async ([overrides, words]) => {
    const { code, stderr } = await (await on())('simulate', INNER, '--overrides', overrides!);
    expect([code, stderr]).toEqual([2, expect.stringContaining(words!)]);
  });
});
