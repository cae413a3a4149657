import type { Command } from 'commander';
import {
  repeatable,
  withAccessFlags,
  withExamples,
  withListenFlags,
  withParentFlags,
  withTrustFlags,
} from '../../flags.ts';
import { withForeignParentFlags } from '../../parent-flags.ts';

const DEFAULT_PAGE_PORT = 7470;

export function register(program: Command): void {
  const serve = program
    .command('serve')
    .description('serve the page, with a bridge to a live subnet or, given none, to the demo')
    .option('--rpc <url>', "the subnet's CometBFT RPC; repeat it to add witnesses", repeatable)
    .option('--peer <multiaddr>', 'another bridge or peer for the page to dial; repeatable', repeatable);
  withForeignParentFlags(withParentFlags(withTrustFlags(withAccessFlags(serve)))).option(
    '--subnet <id>',
    "the subnet's id, such as /r314/f410f…",
  );
  withExamples(
    withListenFlags(serve, DEFAULT_PAGE_PORT),
    'serve',
    'serve --rpc http://127.0.0.1:26657 --trust HEIGHT:HASH',
    'serve --rpc http://127.0.0.1:26657 --trust HEIGHT:HASH --parent-rpc http://127.0.0.1:36657 --parent-trust HEIGHT:HASH',
    'serve --rpc http://127.0.0.1:26657 --trust HEIGHT:HASH --parent-rpc http://127.0.0.1:1234/rpc/v1',
  ).action(async (flags, command: Command) => {
    const { serve: run } = await import('./serve.ts');
    await run({ ...flags, portIsDefault: command.getOptionValueSource('port') === 'default' });
  });
}
