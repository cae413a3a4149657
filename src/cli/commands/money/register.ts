import type { Command } from 'commander';
import { EXAMPLE, repeatable, withExamples } from '../../flags.ts';
import { withPairFlags } from '../../parent-flags.ts';

const aboutAccount = (command: Command): Command =>
  command
    .argument('<address>', 'in any form: 0x…, or f0… to f4…')
    .option('--height <height>', 'up to this block (default: the newest provable)')
    .option('--scan <count>', 'how many of the newest blocks to read in full (default: 1000)');

export function register(program: Command): void {
  const tokens = aboutAccount(program.command('tokens'))
    .description("prove an account's balances of ERC-20, ERC-721 and ERC-1155 tokens")
    .option('--token <address>', 'a token to ask even if no log names it; repeatable', repeatable);
  withExamples(withPairFlags(tokens), `tokens 0xADDRESS ${EXAMPLE.trusted}`).action(async (address, flags) =>
    (await import('./money.ts')).tokens(address, flags),
  );

  const history = aboutAccount(program.command('history'))
    .description('list what an account sent and received, held against its proven nonce and balance')
    .option('--limit <count>', 'end with the block that brings the list to this many entries (default: 2000)');
  withExamples(withPairFlags(history), `history 0xADDRESS ${EXAMPLE.trusted}`).action(async (address, flags) =>
    (await import('./money.ts')).history(address, flags),
  );
}
