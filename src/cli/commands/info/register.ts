import type { Command } from 'commander';
import { EXAMPLE, withExamples } from '../../flags.ts';
import { withPairFlags } from '../../parent-flags.ts';

export function register(program: Command): void {
  const info = program
    .command('info')
    .description('tell which IPC a subnet runs, and with its parent, its coin and power');
  withExamples(
    withPairFlags(info),
    `info ${EXAMPLE.trusted}`,
    `info ${EXAMPLE.trusted} ${EXAMPLE.parent} --json`,
  ).action(async (flags) => (await import('./info.ts')).info(flags));
}
