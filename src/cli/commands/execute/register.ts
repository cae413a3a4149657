import type { Command } from 'commander';
import { loadExecuteClaim, loadSimulateClaim } from '../../../node/facade/on-demand.ts';
import { EXAMPLE, type ReadingFlags, withExamples, withReadingFlags } from '../../flags.ts';
import { withPairFlags } from '../../parent-flags.ts';

interface SimulateFlags extends ReadingFlags {
  readonly from?: string;
  readonly value?: string;
  readonly gas?: string;
  readonly overrides?: string;
  readonly height?: string;
}

export function register(program: Command): void {
  const execute = program
    .command('execute')
    .description("run blocks with the chain's own actors, and compare the outcome with the next header")
    .argument('<height>', 'the block, or the first of several')
    .option('--to <height>', 'the last block')
    .option('--calls', "also print the last block's calls and logs, with their gas");
  withExamples(
    withPairFlags(execute),
    `execute 120 --calls ${EXAMPLE.trusted}`,
    `execute 100 --to 200 ${EXAMPLE.trusted} ${EXAMPLE.parent}`,
  ).action(async (height: string, flags: ReadingFlags & { to?: string; calls?: boolean }) => {
    const [{ runClaim }, { executeClaim }] = await Promise.all([import('../../reading.ts'), loadExecuteClaim()]);
    await runClaim(executeClaim, { height, to: flags.to, calls: flags.calls ? 'true' : undefined }, flags);
  });

  const simulate = program
    .command('simulate')
    .description("run a transaction that nobody signed with the chain's own actors, and estimate its gas")
    .argument('<to>', 'the recipient, in any address form, or "create" to deploy the data')
    .argument('[data]', 'the call data, in hex')
    .option('--from <address>', 'the sender (default: the system actor)')
    .option('--value <atto>', 'the amount to send')
    .option('--gas <limit>', "the limit, in Filecoin gas (default: a whole block's)")
    .option('--overrides <json>', "changes to the state, in go-ethereum's form")
    .option('--height <height>', 'use the state after this block (default: the newest that is provable)');
  withExamples(
    withReadingFlags(simulate),
    `simulate CONTRACT DATA --from ADDRESS ${EXAMPLE.trusted}`,
    `simulate ADDRESS --from SENDER --value 5 --overrides '{"SENDER":{"balance":"0x5"}}' ${EXAMPLE.trusted}`,
  ).action(async (to: string, data: string | undefined, flags: SimulateFlags) => {
    const [{ runClaim }, { simulateClaim }] = await Promise.all([import('../../reading.ts'), loadSimulateClaim()]);
    const { from, value, gas, overrides, height } = flags;
    await runClaim(simulateClaim, { to, data, from, value, gas, overrides, height }, flags);
  });
}
