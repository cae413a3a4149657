import type { Command } from 'commander';
import { EXAMPLE, withExamples } from '../../flags.ts';
import { withPairFlags } from '../../parent-flags.ts';

export function register(program: Command): void {
  const checkpoint = program
    .command('checkpoint')
    .description("verify a checkpoint's messages and activity")
    .argument('<height>');
  withExamples(withPairFlags(checkpoint), `checkpoint 60 ${EXAMPLE.trusted}`).action(async (height, flags) =>
    (await import('./state.ts')).checkpoint(height, flags),
  );

  const account = program
    .command('account')
    .description("prove an account's balance and nonce, or a storage slot")
    .argument('<address>', 'in any form: 0x…, or f0… to f4…')
    .option('--height <height>', 'the state after this block (default: the newest provable)')
    .option('--slot <slot>', 'a storage slot, in decimal or 0x hex');
  withExamples(
    withPairFlags(account),
    `account f064 ${EXAMPLE.trusted}`,
    `account f064 --slot 1 --height 100 ${EXAMPLE.trusted} --json`,
  ).action(async (address, flags) => (await import('./state.ts')).account(address, flags));
}
