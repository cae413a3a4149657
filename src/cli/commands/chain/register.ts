import type { Command } from 'commander';
import { loadBlockClaim } from '../../../node/facade/on-demand.ts';
import { type ReadingFlags, withExamples, withReadingFlags } from '../../flags.ts';

export function register(program: Command): void {
  const verify = program
    .command('verify')
    .description("verify the chain's tip, or one header")
    .option('--to <height>', 'the header to verify; it may lie below the trust root')
    .option('--sequential', 'verify every header on the way, instead of skipping')
    .option('--attack-evidence <file>', 'on a fork, save the evidence against both branches')
    .option('--broadcast-evidence', 'on a fork, send each side the evidence against the other');
  withExamples(
    withReadingFlags(verify),
    'verify --rpc http://127.0.0.1:26657 --trust HEIGHT:HASH',
    'verify --to 1200 --rpc http://127.0.0.1:26657 --rpc http://127.0.0.1:36657 --trust HEIGHT:HASH --json',
  ).action(async (flags) => (await import('./verify.ts')).verify(flags));

  const block = program
    .command('block')
    .description("verify a block's transactions and their results")
    .argument('<height>');
  withExamples(withReadingFlags(block), 'block 57 --rpc http://127.0.0.1:26657 --trust HEIGHT:HASH').action(
    async (height: string, flags: ReadingFlags) => {
      const [{ runClaim }, { blockClaim }] = await Promise.all([import('../../reading.ts'), loadBlockClaim()]);
      await runClaim(blockClaim, { height }, flags);
    },
  );
}
