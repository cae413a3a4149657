/** The chain's own actors against the replay on @ethereumjs/evm, and the pace of audit mode. */
import { callTreeOf } from '../src/core/execution/calls.ts';
import { openMachine } from '../src/core/execution/machine.ts';
import { CodeCache, wasmEngine } from '../src/core/fvm/wasm/engine.ts';
import type { SignedMessage } from '../src/core/ipc/chain-message.ts';
import { readGasMarket } from '../src/core/ipc/gas-market.ts';
import { orFailure, requireProven } from '../src/core/reading.ts';
import { Executor } from '../src/node/prove/execution/executor.ts';
import { setExecutionRunner } from '../src/node/prove/execution/runner.ts';
import { transactionAt } from '../src/node/prove/explorer/transactions.ts';
import { readResults } from '../src/node/prove/reads/block.ts';
import { stateAfter } from '../src/node/prove/reads/state.ts';
import { blockFieldsOf } from '../src/node/prove/replay/jobs.ts';
import { traceTransaction } from '../src/node/prove/replay/replay.ts';
import { demoNode } from '../test/support/demo.ts';
import { NO_ACTORS, shelveRealActors } from '../test/support/fvm/real-actors.ts';
import { transcriptOf, transcriptRunner } from '../test/support/fvm/transcripts.ts';
import { bestReported, figure, perSecond, type Row, skipped } from './frame/rows.ts';

const FULL_BLOCK = 128;
const FILLING = 'a block-filling transaction on the real actors, with its trace';
/** The root chain is idle there. */
const EMPTY_BLOCKS = { first: 20, count: 100 };

/** Processor time, which other work on the machine disturbs less than it does the clock. */
async function millisecondsOf(work: () => Promise<unknown>) {
  const start = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
}

async function blockFilling(): Promise<Row> {
  const node = await demoNode('alpha');
  const transaction = await transactionAt(node, FULL_BLOCK, 1);
  const { gasUsed } = (await readResults(node, FULL_BLOCK)).value[1]!;
  const state = (await stateAfter(node, FULL_BLOCK - 1)).value;
  const block = blockFieldsOf((await node.header(FULL_BLOCK)).value);
  const cache = new CodeCache();
  async function onActors() {
    const engine = wasmEngine(cache, { fetch: node.ipld });
    const budget = { allocate() {}, check: () => undefined };
    const machine = await openMachine(block, { get: node.ipld, root: state.root, engine, budget });
    machine.environment.network.baseFee = (await readGasMarket(await state.tree())).baseFee;
    const receipt = await machine.apply((transaction.value.decoded as SignedMessage).message, 'explicit');
    if (receipt.gasUsed !== gasUsed)
      throw new Error(`It used ${receipt.gasUsed} gas here, and ${gasUsed} on the chain.`);
    callTreeOf(receipt.trace!, gasUsed);
  }
  const replay = async () =>
    requireProven(await traceTransaction(node, transaction, { name: 'callTracer', config: {} }));
  const [ours, theirs] = await bestReported(
    3,
    () => millisecondsOf(onActors),
    () => millisecondsOf(replay),
  );
  await node.close();
  return {
    what: FILLING,
    ours: `${figure(ours)} ms`,
    against: `the replay, ${figure(theirs)} ms`,
    value: theirs / ours,
    atLeast: 4,
  };
}

/** A whole block also needs IPC's own actors and contracts. Without them, transcripts leave out only the WebAssembly. */
async function auditPace(): Promise<Row> {
  const { first, count } = EMPTY_BLOCKS;
  const node = await demoNode('root');
  const executor = new Executor(node);
  const hasAllCode = (await orFailure(executor.execute(first - 1))).verdict === 'verified';
  if (!hasAllCode) setExecutionRunner(transcriptRunner(transcriptOf('root')));
  const ms = await millisecondsOf(async () => {
    for (let height = first; height < first + count; height++) requireProven(await executor.execute(height));
  });
  await node.close();
  const what = `empty blocks re-executed, ${hasAllCode ? 'on the real actors' : 'with transcripts for actors'}`;
  return { what, ours: perSecond(count, ms), value: (1000 * count) / ms, unit: '/s', atLeast: 10 };
}

export default async function execution(): Promise<Row[]> {
  return [(await shelveRealActors()) ? await blockFilling() : skipped(FILLING, NO_ACTORS), await auditPace()];
}
