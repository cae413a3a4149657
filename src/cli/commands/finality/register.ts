import type { Command } from 'commander';
import { EXAMPLE, withExamples } from '../../flags.ts';
import { withPairFlags } from '../../parent-flags.ts';

export function register(program: Command): void {
  const finality = program.command('finality').description("prove how far a subnet's blocks and messages have come");
  withExamples(
    withPairFlags(finality).option(
      '--fail-on-alarm',
      'exit with 4 if an alarm is raised, and with 3 if a check is unknown',
    ),
    `finality --subnet ID ${EXAMPLE.subnet} ${EXAMPLE.parent}`,
    `finality ${EXAMPLE.trusted} ${EXAMPLE.parent} --json --fail-on-alarm`,
  ).action(async (flags) => (await import('./finality.ts')).finality(flags));
}
