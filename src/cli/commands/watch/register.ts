import type { Command } from 'commander';
import { withExamples, withListenFlags, withNetworkFlags, withParentFlags } from '../../flags.ts';
import { withJournalFlags } from '../../journal/flags.ts';
import { withForeignParentFlags } from '../../parent-flags.ts';

/** Next to Fendermint's 9184. */
const DEFAULT_PORT = 9185;
const SUBNET = '--rpc http://127.0.0.1:26657 --trust HEIGHT:HASH';

export function register(program: Command): void {
  const watch = program.command('watch').description('follow a subnet with no page, and serve Prometheus metrics');
  withForeignParentFlags(withParentFlags(withNetworkFlags(watch)))
    .option('--subnet <id>', "the subnet's id; with it, the parent's trust root is enough")
    .option('--execute', "re-execute every new block with the chain's own actors")
    .option('--compare <url>', "a Fendermint node's metrics, to show beside the proven figures at /compare");
  withExamples(
    withJournalFlags(withListenFlags(watch, DEFAULT_PORT)),
    `watch ${SUBNET} --parent-rpc http://127.0.0.1:36657 --parent-trust HEIGHT:HASH`,
    `watch ${SUBNET} --data-dir data --log-dir logs --log-rotation hour --log-keep 48`,
    `watch ${SUBNET} --compare localhost:9184`,
  ).action(async (flags) => (await import('./watch.ts')).watch(flags));
}
