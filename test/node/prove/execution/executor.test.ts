/** Chains that validators really signed, and whose blocks run actors of our own as WebAssembly. */
import { CID } from 'multiformats/cid';
import { afterEach, describe, expect, test } from 'vitest';
import { callTreeOf } from '../../../../src/core/execution/calls.ts';
import { createExecutionRunner, wasmEngines } from '../../../../src/core/execution/run.ts';
import { openState, readActorById } from '../../../../src/core/fvm/state.ts';
import { writeActors } from '../../../../src/core/fvm/state-writes.ts';
import { CodeCache } from '../../../../src/core/fvm/wasm/engine.ts';
import { decodeChainMessage, encodeChainMessage, type SignedMessage } from '../../../../src/core/ipc/chain-message.ts';
import { Executor } from '../../../../src/node/prove/execution/executor.ts';
import type { ExecutionOptions } from '../../../../src/node/prove/execution/jobs.ts';
import { executedLogs } from '../../../../src/node/prove/execution/logs.ts';
import { setExecutionRunner } from '../../../../src/node/prove/execution/runner.ts';
import { type ActorChainSpec, actorChain, BUSY, INNER, OUTER, SENDER, TOPIC } from '../../../support/fvm/chain.ts';
import { nodeOn } from '../../../support/node.ts';
import { counted, flipped, tampered } from '../../../support/sources.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const honest = await actorChain();

const executorOn = (built = honest, source = built.source(), options: ExecutionOptions = {}) =>
  new Executor(nodeOn(built.chain, { sources: [source] }), undefined, options);
const busyBlockOf = async (spec: ActorChainSpec) => executorOn(await actorChain(spec)).execute(BUSY);

afterEach(() => setExecutionRunner());

test.for([true, false])('a block gives its hashes, calls and logs (suspending: %s)', async (suspends) => {
  setExecutionRunner(createExecutionRunner(() => 0, wasmEngines(new CodeCache(suspends))));
  const execution = await executorOn().execute(BUSY);
  const { appHash, details } = execution.value;
  expect([execution.verdict, details.verdict, appHash]).toEqual([
    'verified',
    'verified',
    honest.chain.header(BUSY + 1).appHash,
  ]);
  const [first, second] = details.value.transactions;
  expect(callTreeOf(first!.trace!, first!.gasUsed)).toMatchObject({
    from: SENDER.address.toLowerCase(),
    to: OUTER,
    input: '0x12345678',
    logs: [{ address: OUTER, topics: [TOPIC], position: '0x0', index: '0x0' }],
    calls: [{ type: 'CALL', to: INNER, value: '0x5', logs: [{ address: INNER, index: '0x1' }] }],
  });
  expect(second).toMatchObject({ code: 7, gasUsed: 1_200_000n, events: [] });
  expect(details.value.closing.map(({ name }) => name)).toEqual([
    'RecordBlockCommitted',
    'getNetworkName',
    'Send',
    'UpdateUtilization',
  ]);
});

test("a block's logs are numbered as Fendermint does, and absent where nothing proves them", async () => {
  const logsOn = (source = honest.source()) => executedLogs(nodeOn(honest.chain, { sources: [source] }), BUSY);
  expect((await logsOn())?.value).toMatchObject({
    transactions: [
      { firstLogIndex: 0, logs: [{ address: OUTER }, { address: INNER }] },
      { firstLogIndex: 5, logs: [] },
    ],
    endOfBlock: [],
  });
  expect(await logsOn(honest.source({ code: false }))).toBeUndefined();
});

test('consecutive blocks ask for the state root once, and start from the genesis state', async () => {
  const source = counted(honest.source());
  const executor = executorOn(honest, source);
  for (let height = 1; height <= 7; height++) expect((await executor.execute(height)).verdict).toBe('verified');
  expect(source.asked.filter(({ kind }) => kind === 'stateRoot')).toHaveLength(1);
  expect(await failureFrom(executor.execute(8))).toMatchObject({ reason: 'awaiting-next-block' });
});

describe('under a header that the validators signed', () => {
  test.for([
    ['the gas use', { gasUsed: 1_199_999n }, '1199999', '1200000'],
    ['the exit code', { code: 0 }, '0', '7'],
    ['the return data', { data: Uint8Array.of(1) }, '0x01', '0x'],
    ['the gas limit', { gasWanted: 5n }, '5', '1200000'],
  ] as const)('%s that was changed is named', async ([what, change, expected, actual]) => {
    expect(await busyBlockOf({ lie: ({ transactions }) => Object.assign(transactions[1]!, change) })).toMatchObject({
      verdict: 'unverified',
      reason: 'execution-mismatch',
      facts: { height: BUSY, differs: `${what} of transaction 1`, expected, actual },
      value: { details: { verdict: 'unverified' } },
    });
  });

  const rewritten = (field: 'head' | 'balance'): ActorChainSpec => ({
    async lie(outcome, world) {
      const state = await openState(world.get, CID.decode(outcome.stateRoot));
      const actor = { ...(await readActorById(state, 200n))!, [field]: field === 'head' ? world.putCbor('other') : 1n };
      outcome.stateRoot = (await writeActors(world, state, new Map([[200n, actor]]))).bytes;
    },
  });

  test.for([
    ['head', 'the state of actor 200'],
    ['balance', 'the balance of actor 200'],
  ] as const)('a changed %s is named', async ([field, differs]) => {
    expect(await busyBlockOf(rewritten(field))).toMatchObject({ reason: 'execution-mismatch', facts: { differs } });
  });

  test('a state that no source serves is still a mismatch', async () => {
    const execution = await busyBlockOf({
      lie: (outcome) => Object.assign(outcome, { stateRoot: flipped(outcome.stateRoot) }),
    });
    expect(execution).toMatchObject({ reason: 'execution-mismatch', facts: { differs: 'the app hash' } });
  });

  test('a changed log refutes the source that gives it, since no header commits to logs', async () => {
    const lie: ActorChainSpec['lie'] = ({ transactions }) =>
      Object.assign(transactions[0]!.events[0]!.attributes.at(-1)!, { value: '00' });
    expect(await failureFrom(busyBlockOf({ lie }))).toMatchObject({ verdict: 'refuted', reason: 'log-mismatch' });
  });
});

describe('a transaction that Fendermint turns away', () => {
  const signed = decodeChainMessage(honest.chain.transactions(BUSY)[0]!) as SignedMessage;

  test('gets its code and no gas', async () => {
    const forged = encodeChainMessage({ ...signed, message: { ...signed.message, nonce: 2n } });
    const { details } = (await busyBlockOf({ extra: [Uint8Array.of(1), forged, encodeChainMessage(signed)] })).value;
    const results = details.value.transactions
      .slice(2)
      .map(({ code, gasWanted, gasUsed }) => [code, gasWanted, gasUsed]);
    expect(results).toEqual([
      [51, 0n, 0n],
      [52, 0n, 0n],
      [2, 50_000_000n, 0n],
    ]);
  });

  test.for([
    ['sender-signature-unsupported', { ...signed, signature: { ...signed.signature, type: 'bls' } }],
    ['execution-unsupported', { kind: 'top-down', height: 5, blockHash: Uint8Array.of(1) }],
  ] as const)('is not guessed at: %s', async ([reason, message]) => {
    expect(await failureFrom(busyBlockOf({ extra: [encodeChainMessage(message)] }))).toMatchObject({ reason });
  });
});

test('a state block that is missing or false never becomes an exit code', async () => {
  const lying = tampered(honest.source(), { ipld: (bytes, { cid }) => (cid[1] === 0x55 ? flipped(bytes) : bytes) });
  expect(await failureFrom(executorOn(honest, lying).execute(BUSY))).toMatchObject({ reason: 'ipld-block-mismatch' });
  const withheld = executorOn(honest, honest.source({ code: false }));
  expect(await failureFrom(withheld.execute(BUSY))).toMatchObject({ verdict: 'unavailable', reason: 'code-missing' });
});

test('a job can be cancelled, and is held to its memory', async () => {
  const cancelled = executorOn(honest, honest.source(), { signal: AbortSignal.abort(new Error('stop')) });
  await expect(cancelled.execute(BUSY)).rejects.toThrow('stop');
  const small = executorOn(honest, honest.source(), { limits: { bytes: 100_000 } });
  expect(await failureFrom(small.execute(BUSY))).toMatchObject({ reason: 'replay-memory-limit' });
});
