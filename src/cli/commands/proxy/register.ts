import type { Command } from 'commander';
import {
  EXAMPLE,
  repeatable,
  withExamples,
  withListenFlags,
  withMaxAge,
  withNetworkFlags,
  withParentFlags,
} from '../../flags.ts';
import { withForeignParentFlags } from '../../parent-flags.ts';

export function register(program: Command): void {
  const proxy = program.command('proxy').description('serve an Ethereum JSON-RPC that verifies every answer');
  withListenFlags(withForeignParentFlags(withParentFlags(withMaxAge(withNetworkFlags(proxy)))), 8546)
    .option('--allow-unverified', 'answer without proof, and say so in a header, where there would be an error')
    .option('--allow-unverified-for <method[:reason]>', 'the same for one method only; repeatable', repeatable)
    .option('--allow-origin <origin>', 'let pages of this origin use it, or * for any; repeatable', repeatable)
    .option('--allow-host <name>', 'also answer to this host name; repeatable', repeatable);
  withExamples(proxy, `proxy ${EXAMPLE.trusted}`, `proxy ${EXAMPLE.trusted} ${EXAMPLE.parent} --port 8555`).action(
    async (flags) => (await import('./proxy.ts')).proxy(flags),
  );
}
