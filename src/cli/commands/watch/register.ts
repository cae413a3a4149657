import { type Command, Option } from 'commander';
import { lengthOfTime, withExamples, withListenFlags, withNetworkFlags, withParentFlags } from '../../flags.ts';
import { withJournalFlags } from '../../journal/flags.ts';
import { withForeignParentFlags } from '../../parent-flags.ts';

/** Next to Fendermint's 9184. Its Ethereum API has the same default, so a free port is taken if this one is not. */
export const METRICS_PORT = 9185;
const SUBNET = '--rpc http://127.0.0.1:26657 --trust HEIGHT:HASH';

export const withWebhookFlags = (command: Command): Command =>
  command
    .addOption(
      new Option('--webhook <url>', 'post here when a check is raised, cleared or long unknown').env('SEXTANT_WEBHOOK'),
    )
    .option(
      '--unknown-after <time>',
      'how long a check is unknown before that is posted (default: 10min)',
      lengthOfTime('--unknown-after'),
    );

export function register(program: Command): void {
  const watch = program.command('watch').description('follow a subnet with no page, and serve Prometheus metrics');
  withForeignParentFlags(withParentFlags(withNetworkFlags(watch)))
    .option('--subnet <id>', "the subnet's id; with it, the parent's trust root is enough")
    .option('--execute', "re-execute every new block with the chain's own actors")
    .option('--compare <url>', "a Fendermint node's metrics, to show beside the proven figures at /compare");
  withExamples(
    withJournalFlags(withListenFlags(withWebhookFlags(watch), METRICS_PORT)),
    `watch ${SUBNET} --parent-rpc http://127.0.0.1:36657 --parent-trust HEIGHT:HASH`,
    `watch ${SUBNET} --data-dir data --log-dir logs --log-rotation hour --log-keep 48`,
    `watch ${SUBNET} --compare localhost:9184`,
  ).action(async (flags, command: Command) =>
    (await import('./watch.ts')).watch({ ...flags, portIsDefault: command.getOptionValueSource('port') === 'default' }),
  );
}
