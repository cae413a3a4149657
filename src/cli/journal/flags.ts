import type { Command } from 'commander';
import { repeatable } from '../flags.ts';

export interface JournalFlags {
  readonly logLevel?: string;
  readonly logDomain?: readonly string[];
  readonly logEvent?: readonly string[];
  readonly logDir?: string;
  readonly logRotation?: string;
  readonly logKeep?: string;
  readonly memoryBudget?: string;
}

/** For a command that keeps running. `startObserving` reads them. */
export function withJournalFlags(command: Command): Command {
  return command
    .option('--log-level <level>', 'debug, info, warn, error or off (default: info)')
    .option('--log-domain <name>', 'log only this domain, such as sync or finality; repeatable', repeatable)
    .option('--log-event <name>', 'log only this event, such as sync.tip; repeatable', repeatable)
    .option('--log-dir <dir>', 'write the journal to files here, not to standard error')
    .option('--log-rotation <period>', 'start a new file each minute, hour or day, or never (default: day)')
    .option('--log-keep <count>', 'how many files to keep (default: 7)')
    .option('--memory-budget <MiB>', 'what all caches may hold together (default: 64)');
}
