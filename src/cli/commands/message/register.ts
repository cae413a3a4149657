import type { Command } from 'commander';
import { EXAMPLE, repeatable, withExamples } from '../../flags.ts';
import { withPairFlags } from '../../parent-flags.ts';

export function register(program: Command): void {
  const message = program
    .command('message')
    .description('follow a fund, release or cross-subnet call, and say where its value is')
    .argument(
      '<transaction-or-address>',
      'a transaction of any chain that is given, or an address for its recent messages',
    )
    .option(
      '--abi <file>',
      "an ABI or a Hardhat or Foundry artifact to decode a failure's reason with; repeatable",
      repeatable,
    )
    .option('--wait', 'wait until every message has provably succeeded; exit with 4 if one failed')
    .option('--timeout <time>', 'with --wait, give up after this long, such as 30m, and exit with 3')
    .option('--sibling-rpc <url>', 'another name for --relative-rpc', repeatable);
  withExamples(
    withPairFlags(message),
    `message 0xHASH --subnet ID ${EXAMPLE.subnet} ${EXAMPLE.parent}`,
    `message 0xHASH --wait --timeout 30m ${EXAMPLE.trusted} ${EXAMPLE.parent}`,
  ).action(async (query, flags) => (await import('./message.ts')).message(query, flags));
}
