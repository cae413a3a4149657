/** Replay of what real Fendermint nodes ran. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { parseHex } from '../../../../src/core/bytes.ts';
import { failureOf, unavailable } from '../../../../src/core/verdict.ts';
import { findTransaction, transactionAt } from '../../../../src/node/prove/explorer/transactions.ts';
import { replayTransaction, traceTransaction } from '../../../../src/node/prove/replay/replay.ts';
import { sextant } from '../../../support/cli.ts';
import { DEMO_NOW, demoInfo, demoNode, demoSource } from '../../../support/demo.ts';
import { ADA, COUNTER, ROUTER, TOKEN, TX } from '../../../support/replay/sample.ts';
import { serveRpc } from '../../../support/rpc-server.ts';
import { lacksShared, sharedJson } from '../../../support/shared.ts';
import { flipped, tampered } from '../../../support/sources.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const nodes = { root: await demoNode('root'), alpha: await demoNode('alpha'), beta: await demoNode('beta') };
const { alpha } = nodes;
const honest = await demoSource('alpha');

const trace = async (node, height, index, name: any = 'callTracer', config = {}, options = {}): Promise<any> =>
  traceTransaction(node, await transactionAt(node, height, index), { name, config }, options);

describe.skipIf(lacksShared('data/network'))('the transactions of the manifest', () => {
  const all = lacksShared('data/network') ? [] : sharedJson('data/network/manifest.json').transactions;
  // The recording withholds the code of IPC's own contracts, which these call.
  const reachesIpc = /alpha|beta|root|parent|validator/;
  const gasBound = ['stores gasleft', 'runs out of gas'];
  // The five that fill a block are alike but for 128, which follows a delivery. The benchmark runs them all.
  const chosen = all.filter(({ what, height }) => what !== 'fills a block' || height === 128);

  test.each(chosen)('$chain $height/$index: $what', async ({ chain, hash, what, status }) => {
    const found = await findTransaction(nodes[chain], parseHex(hash));
    const outcome: any = await traceTransaction(nodes[chain], found, { name: 'callTracer', config: {} }).catch(
      failureOf,
    );
    if (reachesIpc.test(what)) expect(outcome).toMatchObject({ verdict: 'unavailable', reason: 'ipld-block-missing' });
    else if (gasBound.includes(what)) expect(outcome).toMatchObject({ verdict: 'unverified', reason: 'filecoin-gas' });
    else expect([outcome.verdict, outcome.value.error ? 'reverted' : 'success']).toEqual(['verified', status]);
  });
});

describe('traces', () => {
  test('nested calls show the caught revert, with the proven gas at the top', async () => {
    const { value } = await trace(alpha, 56, 0, 'callTracer', { withLog: true });
    expect(value).toMatchObject({
      type: 'CALL',
      to: ROUTER,
      gas: '0x77359400',
      gasUsed: `0x${(19_996_991).toString(16)}`,
    });
    expect(value.calls.map(({ type, to, error }) => [type, to, error])).toEqual([
      ['CALL', TOKEN, undefined],
      ['CALL', TOKEN, 'execution reverted'],
      ['CALL', TOKEN, undefined],
      ['STATICCALL', TOKEN, undefined],
    ]);
    expect(value.logs.map(({ index, position }) => [index, position].map(Number))).toEqual([
      [1, 1],
      [2, 2],
      [4, 3],
    ]);
  });

  test('each transaction of a shared block starts where the one before it ended', async () => {
    const counts: bigint[][] = [];
    for (const index of [0, 2, 3]) {
      const { pre, post } = (await trace(alpha, 57, index, 'prestateTracer', { diffMode: true })).value;
      counts.push([pre, post].map((side) => BigInt(Object.values<string>(side[COUNTER].storage ?? {})[0] ?? 0)));
    }
    expect(counts).toEqual([
      [0n, 1n],
      [1n, 301n],
      [301n, 321n],
    ]);
  });

  test('a self-destruct removes the contract from the later side', async () => {
    const [flat] = (await trace(alpha, 61, 0, 'flatCallTracer')).value.slice(1);
    const { pre, post } = (await trace(alpha, 61, 0, 'prestateTracer', { diffMode: true })).value;
    expect(flat).toMatchObject({
      type: 'suicide',
      blockNumber: 61,
      action: { balance: pre[flat.action.address].balance },
    });
    expect(Object.keys(post)).not.toContain(flat.action.address);
  });

  test('native transfers replay too, and an IPC message says why it cannot', async () => {
    for (const [node, height, index] of [
      [alpha, 52, 1],
      [alpha, 55, 0],
      [nodes.root, 195, 0],
    ] as const) {
      expect((await trace(node, height, index)).verdict).toBe('verified');
    }
    expect(await failureFrom(trace(alpha, 52, 0))).toMatchObject({ verdict: 'unverified', reason: 'ipc-message' });
  });

  test('the opcode logger holds a transaction that writes 600 slots', async () => {
    const { structLogs } = (await trace(alpha, 72, 0, 'structLogger')).value;
    expect(Object.keys(structLogs.findLast(({ storage }) => storage).storage)).toHaveLength(601);
  });

  test('a replay can be cancelled, and stops at its limits', async () => {
    const stop = new AbortController();
    const onProgress = (steps) => steps > 1000 && stop.abort(new Error('enough'));
    await expect(trace(alpha, 126, 1, 'noopTracer', {}, { signal: stop.signal, onProgress })).rejects.toThrow('enough');
    expect((await failureFrom(trace(alpha, 126, 1, 'noopTracer', {}, { limits: { steps: 9999 } }))).reason).toBe(
      'replay-step-limit',
    );
    expect((await failureFrom(trace(alpha, 126, 1, 'structLogger', {}, { limits: { bytes: 2 ** 21 } }))).reason).toBe(
      'replay-memory-limit',
    );
  });
});

describe('a source that lies or withholds', () => {
  const withEvents = (change) =>
    tampered(
      honest,
      {
        results: (reply, { height }) =>
          height === 56
            ? { ...reply, transactions: reply.transactions.map((one) => ({ ...one, events: change(one.events) })) }
            : reply,
      },
      'liar',
    );
  const setting =
    (key, value) =>
    ([first, ...rest]) => [
      { ...first, attributes: first.attributes.map((one) => (one.key === key ? { key, value } : one)) },
      ...rest,
    ];

  test.each([
    ['changes the data of a log', setting('d', '00'.repeat(32))],
    ['changes a topic', setting('t2', '11'.repeat(32))],
    ['changes the emitter', setting('emitter.deleg', 'f0100')],
    ['drops a log', (events) => events.slice(1)],
    ['adds a log', (events) => [events[0], ...events]],
    ['reorders logs', ([a, b, ...rest]) => [b, a, ...rest]],
  ])('is refuted if it %s', async (_, change) => {
    const node = await demoNode('alpha', { sources: [withEvents(change)] });
    expect(await failureFrom(trace(node, 56, 0))).toMatchObject({
      verdict: 'refuted',
      reason: 'log-mismatch',
      source: 'liar',
    });
  });

  test('gives way to an honest one, and is no liar for keeping no events', async () => {
    const truth = await replayTransaction(alpha, await transactionAt(alpha, 56, 0), []);
    for (const sources of [[withEvents((events) => events.slice(1)), honest], [withEvents(() => [])]]) {
      const node = await demoNode('alpha', { sources });
      expect(await replayTransaction(node, await transactionAt(node, 56, 0), [])).toMatchObject({
        emitted: { verdict: 'verified', value: truth.emitted.value },
      });
    }
  });

  const withCode = (change) => {
    const isCode = (cid) => cid[1] === 0x55;
    const sources = [
      tampered(honest, {
        statePath: (blocks) => blocks.filter(({ cid }) => !isCode(cid)),
        ipld: (bytes, { cid }) => (isCode(cid) ? change(bytes) : bytes),
      }),
    ];
    return demoNode('alpha', { sources });
  };

  test('withheld code is unavailable, and changed code is refuted', async () => {
    const withholding = await withCode(() => Promise.reject(unavailable('ipld-block-missing', 'Not here.')));
    expect(await failureFrom(trace(withholding, 49, 1))).toMatchObject({
      verdict: 'unavailable',
      reason: 'ipld-block-missing',
    });
    expect(await failureFrom(trace(await withCode(flipped), 49, 1))).toMatchObject({
      verdict: 'refuted',
      reason: 'ipld-block-mismatch',
    });
  });
});

describe('the commands', async () => {
  const server = await serveRpc(honest);
  const folder = mkdtempSync(join(tmpdir(), 'sextant-replay-'));
  afterAll(() => {
    server.close();
    rmSync(folder, { recursive: true });
  });
  const trust = ['--trust', demoInfo('alpha').trust, '--now', DEMO_NOW];
  const run = (...args: string[]) => sextant(...args, '--rpc', server.url, ...trust);
  const balanceOfAda = `0x70a08231${ADA.slice(2).padStart(64, '0')}`;

  test('call reads any height, and takes hex as people paste it', async () => {
    const at = async (height) =>
      BigInt(
        (await run('call', TOKEN.slice(2).toUpperCase(), ` ${balanceOfAda} `, '--height', height, '--json')).json
          .output,
      );
    expect([await at('48'), await at('49')]).toEqual([0n, 5000n * 10n ** 18n]);
  });

  test('call shows a revert as a proven outcome, and knows its caller', async () => {
    const transferAll = `0xa9059cbb${'1'.padStart(64, '0')}${(5000n * 10n ** 18n).toString(16).padStart(64, '0')}`;
    expect((await run('call', TOKEN, transferAll, '--height', '49', '--json')).json).toMatchObject({
      verdict: 'verified',
      error: 'execution reverted',
    });
    expect(
      (await run('call', TOKEN, transferAll, '--height', '49', '--from', ADA, '--json')).json.error,
    ).toBeUndefined();
  });

  test('trace prints a tree, and by default logs opcodes', async () => {
    expect((await run('trace', TX.nestedCalls, '--tracer', 'calltracer')).stdout).toMatch(/^ {6}execution reverted$/m);
    expect((await run('trace', TX.tokenTransfer, '--json')).json.result).toMatchObject({
      gas: 5_280_297,
      failed: false,
      structLogs: expect.any(Array),
    });
  });

  test.each([
    [['trace', TX.tokenTransfer, '--tracer', 'jsTracer'], 2, /no tracer "jsTracer"/],
    [['trace', TX.tokenTransfer, '--tracer', 'callTracer', '--config', '{"withLogs":true}'], 2, /no option "withLogs"/],
    [['trace', TX.tokenTransfer, '--config', '{withLog}'], 2, /not JSON/],
    [['trace', 'ab'.repeat(32)], 3, /pending, or pruned/],
    [['trace', TX.storesGasLeft], 3, /filecoin-gas/],
    [['call', TOKEN, '0x123'], 2, /odd number/],
  ])('%j ends with %i', async (args, code, message) => {
    expect(await run(...args)).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(message) });
  });

  test('a transaction in the newest block waits for the next', async () => {
    const { time } = (await alpha.header(56)).value.header;
    const now = () => Number(time / 1_000_000n) + 1;
    expect((await failureFrom(trace(await demoNode('alpha', { now }), 56, 0))).reason).toBe('awaiting-next-block');
  });

  test.each([
    ['trace', TX.creations, '--tracer', 'prestateTracer', '--config', '{"diffMode":true}'],
    ['call', TOKEN, balanceOfAda],
  ])('%s exports evidence that checks with no network', async (...args) => {
    const file = join(folder, `${args[0]}.car`);
    const { json } = await run(...args, '--export', file, '--json');
    expect(json.verdict).toBe('verified');
    expect((await sextant('check', file, ...trust, '--json')).json).toEqual(json);
  });
});
