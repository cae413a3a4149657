import type { Command } from 'commander';

export function register(program: Command): void {
  program.command('host', { hidden: true }).description('serve the page, the bridge and the watcher on one port');
}
