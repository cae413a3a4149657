/** Replay of the demo's block-filling transactions, against the same code on the bare library. */
import { createEVM } from '@ethereumjs/evm';
import { createZeroAddress } from '@ethereumjs/util';
import { fromEthAddress } from '../src/core/fvm/address.ts';
import { readCode } from '../src/core/fvm/evm.ts';
import { requireProven } from '../src/core/reading.ts';
import { signedEth, transactionAt } from '../src/node/prove/explorer/transactions.ts';
import { stateAfter } from '../src/node/prove/reads/state.ts';
import { traceTransaction } from '../src/node/prove/replay/replay.ts';
import { demoNode } from '../test/support/demo.ts';
import { figure, type Row } from './frame/rows.ts';

const FULL_BLOCKS = [126, 128, 130, 132, 134];

async function timeOf(work: () => Promise<unknown>) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export default async function replay(): Promise<Row[]> {
  const node = await demoNode('alpha');
  const times: number[] = [];
  for (const height of FULL_BLOCKS) {
    const transaction = await transactionAt(node, height, 1);
    times.push(
      await timeOf(async () =>
        requireProven(await traceTransaction(node, transaction, { name: 'callTracer', config: {} })),
      ),
    );
  }

  const { to, data, gasLimit } = signedEth((await transactionAt(node, 126, 1)).value)!;
  const state = (await stateAfter(node, 125)).value;
  const code = await readCode(await state.tree(), await state.contract(fromEthAddress(to!)));
  const evm = await createEVM();
  await evm.stateManager.putCode(createZeroAddress(), code);
  const bare = await timeOf(async () => {
    const { exceptionError } = await evm.runCode({ code, data, gasLimit });
    if (exceptionError) throw new Error(exceptionError.error);
  });
  await node.close();

  const ours = times.sort((a, b) => a - b)[times.length >> 1];
  return [
    {
      what: 'verified replay of a block-filling transaction',
      ours: `${figure(ours)} ms`,
      against: `@ethereumjs/evm alone, with no trace or proof, ${figure(bare)} ms`,
      value: bare / ours,
      atLeast: 1,
    },
  ];
}
