import { mapValue } from '../../../core/reading.ts';
import { InputError } from '../../../core/verdict.ts';
import { parseHeight } from '../../../node/facade/basics.ts';
import { record } from '../../../node/facade/evidence.ts';
import { writeUserFile } from '../../files.ts';
import type { NetworkFlags } from '../../flags.ts';
import { type OutputFlags, progress, report } from '../../output.ts';
import { withNetwork } from '../../reading.ts';

interface RecordFlags extends NetworkFlags, OutputFlags {
  readonly from?: string;
  readonly to?: string;
  readonly state: boolean;
}

export async function recordTo(path: string, flags: RecordFlags): Promise<void> {
  const [first, last] = (['from', 'to'] as const).map((name) =>
    flags[name] === undefined ? undefined : parseHeight(flags[name], `--${name}`),
  );
  const checked = await withNetwork(flags, async ({ fleet }) => {
    const chain = await fleet.chain();
    const end = await (last ? chain.header(last) : chain.tip());
    const [from, to] = [first ?? chain.trust.height, end.value.header.height];
    if (from > to) throw new InputError(`The first block, ${from}, lies above the last, ${to}.`);
    const line = progress();
    const onProgress = (height: number, bytes: number): void =>
      line.update(`Recorded ${height - from + 1} of ${to - from + 1} blocks, ${(bytes / 2 ** 20).toFixed(1)} MiB.`);
    const { file, ...counts } = await record(chain, { from, to, state: flags.state, onProgress }).finally(line.done);
    await writeUserFile(path, file);
    return mapValue(end, ({ header }) => ({ chainId: header.chainId, from, to, bytes: file.length, ...counts }));
  });
  report(
    checked,
    ({ chainId, from, to, bytes, stateBlocks, missingBlocks, missingStates }) => [
      `Blocks ${from} to ${to} of chain ${chainId} are in ${path} (${bytes} bytes)`,
      `${stateBlocks} IPLD blocks saved, ${missingBlocks} not served`,
      ...(missingStates ? [`the state of ${missingStates} blocks could not be proven, and is left out`] : []),
    ],
    flags,
  );
}
