import type { Command } from 'commander';
import { TRACER_NAMES } from '../../../core/replay/tracers/options.ts';
import { loadCallClaim, loadTraceClaim } from '../../../node/facade/on-demand.ts';
import { EXAMPLE, type ReadingFlags, withExamples, withReadingFlags } from '../../flags.ts';

export function register(program: Command): void {
  const call = program
    .command('call')
    .description('call a contract on proven state')
    .argument('<to>', 'the contract, in any address form')
    .argument('<data>', 'the call data, in hex')
    .option('--height <height>', 'use the state after this block (default: the newest that is provable)')
    .option('--from <address>', 'the caller (default: the system actor)');
  withExamples(
    withReadingFlags(call),
    `call 0xc056bebe80def745f4263e9b07db5bf25358966a 0x18160ddd ${EXAMPLE.trusted}`,
  ).action(async (to: string, data: string, flags: ReadingFlags & { height?: string; from?: string }) => {
    const [{ runClaim }, { callClaim }] = await Promise.all([import('../../reading.ts'), loadCallClaim()]);
    await runClaim(callClaim, { to, data, height: flags.height, from: flags.from }, flags);
  });

  const trace = program
    .command('trace')
    .description('replay a transaction on proven state, and show what it did')
    .argument('<tx>', 'its Ethereum or CometBFT hash')
    .option('--tracer <name>', `${TRACER_NAMES.join(', ')} (default: structLogger, which logs every opcode)`)
    .option('--config <json>', "the tracer's options, as go-ethereum names them")
    .option('--height <height>', 'the block that holds it, for a source without a transaction index');
  withExamples(
    withReadingFlags(trace),
    `trace TX --tracer callTracer --config '{"withLog":true}' ${EXAMPLE.trusted}`,
    `trace TX --tracer prestateTracer --config '{"diffMode":true}' ${EXAMPLE.trusted} --json`,
  ).action(async (tx: string, flags: ReadingFlags & { tracer?: string; config?: string; height?: string }) => {
    const [{ runClaim }, { traceClaim }] = await Promise.all([import('../../reading.ts'), loadTraceClaim()]);
    await runClaim(traceClaim, { tx, tracer: flags.tracer, config: flags.config, height: flags.height }, flags);
  });
}
