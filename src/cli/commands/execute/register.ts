import type { Command } from 'commander';
import { EXAMPLE, type ReadingFlags, withExamples } from '../../flags.ts';
import { withPairFlags } from '../../parent-flags.ts';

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
    const [{ runClaim }, { executeClaim }] = await Promise.all([
      import('../../reading.ts'),
      import('../../../node/prove/execution/claim.ts'),
    ]);
    await runClaim(executeClaim, { height, to: flags.to, calls: flags.calls ? 'true' : undefined }, flags);
  });
}
