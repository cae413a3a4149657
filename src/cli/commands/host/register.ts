import type { Command } from 'commander';
import {
  EXAMPLE,
  repeatable,
  withAccessFlags,
  withExamples,
  withListenFlags,
  withParentFlags,
  withTrustFlags,
  withUpgradeFlags,
} from '../../flags.ts';
import { withJournalFlags } from '../../journal/flags.ts';
import { withForeignParentFlags } from '../../parent-flags.ts';
import { METRICS_PORT, withWebhookFlags } from '../watch/register.ts';

const DEFAULT_PORT = 7470;

/** What each entry of a config file's `networks` may set. */
export function withHostedFlags(command: Command): Command {
  command
    .option('--name <name>', 'what the page and the notices call the subnet')
    .option('--rpc <url>', "the subnet's CometBFT RPC; repeat it to add witnesses, which also stand in", repeatable)
    .option(
      '--peer <address>',
      "another host's bridge, as a witness for this one and its visitors; repeatable",
      repeatable,
    )
    .option('--subnet <id>', "the subnet's id; with it, the parent's trust root is enough")
    .option(
      '--abi <file>',
      "an ABI or artifact by which the page decodes the subnet's contracts; repeatable",
      repeatable,
    )
    .option('--label <address=name>', 'a name that the page shows for an address; repeatable', repeatable)
    .option('--source <address=file>', "a contract's source as solc's standard JSON input; repeatable", repeatable)
    .option('--solc <file>', 'a soljson.js with which visitors check sources; repeatable', repeatable)
    .option('--execute', "re-execute every new block with the chain's own actors");
  return withWebhookFlags(
    withUpgradeFlags(withForeignParentFlags(withParentFlags(withTrustFlags(withAccessFlags(command))))),
  );
}

export function register(program: Command): void {
  const host = program
    .command('host')
    .description('serve the page, the bridge and the watcher of one or many subnets, on one port');
  withListenFlags(withHostedFlags(host), DEFAULT_PORT)
    .option('--data-dir <dir>', 'keep verified headers here, so that a restart needs no new trust root')
    .option('--storage-budget <size>', 'the most that --data-dir may hold for each subnet (default: 50 MiB)')
    .option('--index', 'keep an index of addresses and hashes in --data-dir, for whole histories')
    .option('--metrics-port <port>', `the port of /metrics; 0 picks a free one (default: ${METRICS_PORT})`)
    .option('--metrics-host <address>', 'the address of /metrics', '127.0.0.1')
    .option('--public-metrics', 'serve /metrics on the port of the page too');
  withExamples(
    withJournalFlags(host),
    `host ${EXAMPLE.trusted} ${EXAMPLE.parent} --data-dir data`,
    'host --config-file host.json',
  ).action(async (flags) => (await import('./host.ts')).host(flags));
}
