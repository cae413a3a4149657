import type { Command } from 'commander';
import { TRACER_NAMES } from '../../core/replay/tracers/options.ts';
import {
  type ReadingFlags,
  repeatable,
  withExamples,
  withListenFlags,
  withNetworkFlags,
  withParentFlags,
  withReadingFlags,
} from '../flags.ts';

const NETWORK = '--rpc http://127.0.0.1:26657 --trust HEIGHT:HASH';

export function register(program: Command): void {
  const call = program
    .command('call')
    .description('call a contract on proven state')
    .argument('<to>', 'the contract, in any address form')
    .argument('<data>', 'the call data, in hex')
    .option('--height <height>', 'use the state after this block (default: the newest that is provable)')
    .option('--from <address>', 'the caller (default: the system actor)');
  withExamples(withReadingFlags(call), `call 0xc056bebe80def745f4263e9b07db5bf25358966a 0x18160ddd ${NETWORK}`).action(
    async (to: string, data: string, flags: ReadingFlags & { height?: string; from?: string }) => {
      const [{ runClaim }, { callClaim }] = await Promise.all([
        import('../reading.ts'),
        import('../../node/claims/call.ts'),
      ]);
      await runClaim(callClaim, { to, data, height: flags.height, from: flags.from }, flags);
    },
  );

  const trace = program
    .command('trace')
    .description('replay a transaction on proven state, and show what it did')
    .argument('<tx>', 'its Ethereum or CometBFT hash')
    .option('--tracer <name>', `${TRACER_NAMES.join(', ')} (default: structLogger, which logs every opcode)`)
    .option('--config <json>', "the tracer's options, as go-ethereum names them")
    .option('--height <height>', 'the block that holds it, for a source without a transaction index');
  withExamples(
    withReadingFlags(trace),
    `trace TX --tracer callTracer --config '{"withLog":true}' ${NETWORK}`,
    `trace TX --tracer prestateTracer --config '{"diffMode":true}' ${NETWORK} --json`,
  ).action(async (tx: string, flags: ReadingFlags & { tracer?: string; config?: string; height?: string }) => {
    const [{ runClaim }, { traceClaim }] = await Promise.all([
      import('../reading.ts'),
      import('../../node/claims/trace.ts'),
    ]);
    await runClaim(traceClaim, { tx, tracer: flags.tracer, config: flags.config, height: flags.height }, flags);
  });

  const proxy = program.command('proxy').description('serve an Ethereum JSON-RPC that verifies every answer');
  withListenFlags(withParentFlags(withNetworkFlags(proxy)), 8546)
    .option('--allow-unverified', 'answer without proof, and say so in a header, where there would be an error')
    .option('--allow-origin <origin>', 'let pages of this origin use it, or * for any; repeatable', repeatable)
    .option('--allow-host <name>', 'also answer to this host name; repeatable', repeatable);
  withExamples(
    proxy,
    `proxy ${NETWORK}`,
    `proxy ${NETWORK} --parent-rpc http://127.0.0.1:36657 --parent-trust HEIGHT:HASH --port 8555`,
  ).action(async (flags) => (await import('../proxy/proxy.ts')).proxy(flags));
}
