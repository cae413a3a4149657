import type { Command } from 'commander';
import { withExamples, withMaxAge, withNetworkFlags, withOutputFlags } from '../../flags.ts';

const load = (): Promise<typeof import('./upgrades.ts')> => import('./upgrades.ts');

export function register(program: Command): void {
  const upgrade = program.command('upgrade').description("keep a subnet's upgrade schedule");
  withExamples(upgrade, 'upgrade list --upgrades upgrade_info.json');
  const onFile = (name: string, description: string): Command =>
    upgrade
      .command(name)
      .description(description)
      .option('--upgrades <file>', 'the schedule', 'upgrade_info.json')
      .option('--json', 'print one JSON object');

  const add = onFile('add', 'add an upgrade to the schedule, creating the file if need be')
    .requiredOption('--height <height>', 'the first block under the new version')
    .requiredOption('--new-app-version <n>', 'the app version from then on')
    .requiredOption('--cometbft-version <version>', 'the CometBFT version that it needs')
    .option('--required', 'nodes stop until they run the new software');
  withExamples(add, 'upgrade add --height 5000 --new-app-version 1 --cometbft-version 0.37.15 --required').action(
    async (flags) => (await load()).addUpgrade(flags),
  );
  withExamples(onFile('list', 'print the schedule'), 'upgrade list').action(async (flags) =>
    (await load()).listUpgrades(flags),
  );

  const state = program
    .command('node-state')
    .description('say whether the chain is running, halted or frozen for an upgrade');
  withExamples(
    withOutputFlags(withMaxAge(withNetworkFlags(state))),
    'node-state --upgrades upgrade_info.json --rpc http://127.0.0.1:26657 --trust HEIGHT:HASH',
  ).action(async (flags) => (await load()).nodeState(flags));
}
