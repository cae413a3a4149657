import type { Command } from 'commander';
import {
  withExamples,
  withMaxAge,
  withNetworkFlags,
  withOutputFlags,
  withRelativeTrust,
  withTrustFlags,
  withUpgradeFlags,
} from '../../flags.ts';

export function register(program: Command): void {
  const check = program.command('check').description('check an evidence file, with no network').argument('<file>');
  withUpgradeFlags(withMaxAge(withRelativeTrust(withTrustFlags(check)))).option(
    '--parent-trust <HEIGHT:HASH>',
    "the parent's trust root, for evidence that involves the parent",
  );
  check.option('--parent-f3 <root>', "Filecoin's F3 trust root, for evidence that was made under one");
  withExamples(
    withOutputFlags(check),
    'check checkpoint.car --trust HEIGHT:HASH',
    'check old.car --trust HEIGHT:HASH --now 2026-12-21',
  ).action(async (file: string, flags) => (await import('./check.ts')).check(file, flags));

  const record = program
    .command('record')
    .description('save a range of a live subnet as a recording, verifying it on the way')
    .argument('<file>', 'where to save it')
    .option('--from <height>', 'the first block (default: the trust root)')
    .option('--to <height>', 'the last block (default: the tip)')
    .option('--no-state', 'leave out state roots and IPLD blocks');
  withExamples(
    withOutputFlags(withNetworkFlags(record)),
    'record mine.recording --to 1500 --rpc http://127.0.0.1:26657 --trust HEIGHT:HASH',
  ).action(async (file: string, flags) => (await import('./record.ts')).recordTo(file, flags));
}
