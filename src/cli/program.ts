import { readFileSync } from 'node:fs';
import { Command, CommanderError, Option } from 'commander';
import { InputError, messageOf, unavailable, VerdictError } from '../core/verdict.ts';
import { register as bridge } from './commands/bridge/register.ts';
import { register as chain } from './commands/chain/register.ts';
import { register as evidence } from './commands/evidence/register.ts';
import { register as execute } from './commands/execute/register.ts';
import { register as explorer } from './commands/explorer/register.ts';
import { register as filecoin } from './commands/filecoin/register.ts';
import { register as finality } from './commands/finality/register.ts';
import { register as host } from './commands/host/register.ts';
import { register as info } from './commands/info/register.ts';
import { register as message } from './commands/message/register.ts';
import { register as money } from './commands/money/register.ts';
import { register as proxy } from './commands/proxy/register.ts';
import { register as replay } from './commands/replay/register.ts';
import { register as serve } from './commands/serve/register.ts';
import { register as state } from './commands/state/register.ts';
import { register as upgrades } from './commands/upgrades/register.ts';
import { register as watch } from './commands/watch/register.ts';
import { withExamples } from './flags.ts';
import { EXIT_USAGE, Exit, print, printFailure, warn } from './output.ts';

export function buildProgram(): Command {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  const program = new Command('sextant')
    .description(
      'A light node and explorer for IPC subnets. It checks everything that it prints.\nExit codes: 0 verified, 1 refuted, 2 wrong usage or unreadable file, 3 unverified or unavailable.',
    )
    .version(version)
    .addOption(new Option('--config-file <file>', 'read flags from a JSON file').env('SEXTANT_CONFIG'))
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: () => {} })
    .exitOverride()
    .hook('preAction', async (_, command) => {
      const { configFile } = program.opts();
      if (configFile) await (await import('./config.ts')).applyConfig(configFile, program, command);
    });
  for (const register of [
    serve,
    host,
    chain,
    info,
    state,
    money,
    finality,
    message,
    explorer,
    replay,
    execute,
    proxy,
    evidence,
    bridge,
    watch,
    upgrades,
    filecoin,
  ])
    register(program);
  return withExamples(program, 'serve', 'verify --rpc http://127.0.0.1:26657 --trust HEIGHT:HASH', 'help checkpoint');
}

/** Flags may come before the command, too. */
function commandFirst(program: Command, args: readonly string[]): string[] {
  const commands = new Map(program.commands.map((command) => [command.name(), command]));
  const at = args.findIndex((arg) => commands.has(arg));
  if (at < 1 || !args[0]?.startsWith('-')) return [...args];
  const words = commands.get(args[at] as string)?.commands.length ? 2 : 1;
  return [...args.slice(at, at + words), ...args.slice(0, at), ...args.slice(at + words)];
}

function printUsageError(message: string, json: boolean): number {
  if (json) print(JSON.stringify({ verdict: 'unavailable', reason: 'wrong-usage', message }));
  warn(`sextant: ${message}`);
  return EXIT_USAGE;
}

function exitCodeOf(error: unknown, json: boolean): number {
  if (error instanceof Exit) return error.code;
  if (error instanceof VerdictError) return printFailure(error.failure, { json });
  if (error instanceof InputError) return printUsageError(error.message, json);
  if (error instanceof CommanderError) {
    if (error.code.startsWith('commander.help') || !error.exitCode) return error.exitCode && EXIT_USAGE;
    return printUsageError(error.message.replace(/^error: /, '').replace(/\s*\n/g, ' '), json);
  }
  // Exit code 1 means refuted, so a fault of our own must not end with Node's default.
  if (process.env.SEXTANT_DEBUG) console.error(error);
  return printFailure(
    unavailable('internal-error', `Sextant failed (SEXTANT_DEBUG=1 shows where): ${messageOf(error)}`).failure,
    { json },
  );
}

/** Runs one command and returns its exit code. A server is still running then. */
export async function run(args: readonly string[]): Promise<number> {
  let json = args.includes('--json');
  const program = buildProgram().hook('preAction', (_, command) => {
    json ||= command.opts().json === true;
  });
  try {
    await program.parseAsync(commandFirst(program, args), { from: 'user' });
    return 0;
  } catch (error) {
    return exitCodeOf(error, json);
  }
}
