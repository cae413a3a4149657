/** The flags that commands share. They only ever grow, since scripts depend on them. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../core/verdict.ts';
import { durationWarning } from '../node/facade/basics.ts';
import type { AccessFlags } from './access.ts';
import { type OutputFlags, warn } from './output.ts';

export interface TrustFlags {
  readonly trust?: string;
  readonly parentTrust?: string;
  readonly relativeTrust?: readonly string[];
  readonly trustingPeriod?: string;
  readonly now?: string;
  readonly maxAge?: string;
}

export interface NetworkFlags extends TrustFlags, AccessFlags {
  readonly rpc?: readonly string[];
  readonly peer?: readonly string[];
  readonly blocks?: readonly string[];
  readonly parentRpc?: readonly string[];
  readonly subnet?: string;
  readonly relativeRpc?: readonly string[];
  /** The older name of `relativeRpc`. */
  readonly siblingRpc?: readonly string[];
  readonly sequential?: boolean;
  readonly dataDir?: string;
  readonly storageBudget?: string;
  readonly upgrades?: string;
  readonly knownAppVersion?: readonly string[];
}

export interface ReadingFlags extends NetworkFlags, OutputFlags {
  readonly export?: string;
}

export interface ListenFlags {
  readonly host: string;
  readonly port: number;
  readonly maxPerAddress?: number;
}

/** For an option that may be given several times. */
export const repeatable = (value: string, before: readonly string[] = []): string[] => [...before, value];

/** For an option that takes a length of time. The text stays as it is, with a warning if it may be misread. */
export const lengthOfTime =
  (flag: string) =>
  (text: string): string => {
    const warning = durationWarning(text, flag);
    if (warning) warn(`warning: ${warning}`);
    return text;
  };

/** The flags that were typed, without those that a config file filled in. */
export const typedFlags = <Flags extends object>(command: Command): Partial<Flags> =>
  Object.fromEntries(
    Object.entries(command.opts()).filter(([name]) => command.getOptionValueSource(name) === 'cli'),
  ) as Partial<Flags>;

export function wholeNumber(flag: string, text: string, least: number, most = 999_999): number {
  if (/^\d+$/.test(text.trim()) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new InputError(`${flag} must be a whole number from ${least} to ${most}.`);
}

export function withOutputFlags(command: Command): Command {
  return command.option('--json', 'print one JSON object').option('--why', 'also print the chain of checks');
}

export function withTrustFlags(command: Command): Command {
  return command
    .option('--trust <HEIGHT:HASH>', 'the trust root: a recent block whose hash you got from someone you trust')
    .option(
      '--trusting-period <time>',
      'how long a verified header can vouch for later ones (default: 14d)',
      lengthOfTime('--trusting-period'),
    )
    .option('--now <ISO-TIME>', 'pin the clock');
}

export function withAccessFlags(command: Command): Command {
  return command
    .option(
      '--header <header>',
      'send "Name: value" to the RPC, or "URL Name: value" to one of several; repeatable; also SEXTANT_HEADERS',
      repeatable,
    )
    .option('--request-budget <n>', 'the most requests a minute to each RPC (default: no limit)');
}

export function withNetworkFlags(command: Command): Command {
  command
    .option('--rpc <url>', 'a CometBFT RPC; repeat it to add witnesses, which also take over when it fails', repeatable)
    .option('--peer <multiaddr>', "a libp2p peer, or a bridge's http(s) address; repeatable", repeatable)
    .option(
      '--blocks <file>',
      'a CAR or snapshot to take IPLD blocks from, such as an actor bundle; repeatable',
      repeatable,
    );
  withTrustFlags(withAccessFlags(command))
    .option('--data-dir <dir>', 'keep verified headers here, and resume from them')
    .option('--storage-budget <size>', 'the most that --data-dir may hold: MiB, or such as 2GB (default: 50)');
  return withUpgradeFlags(command);
}

export function withUpgradeFlags(command: Command): Command {
  return command
    .option('--upgrades <file>', "the subnet's upgrade_info.json")
    .option('--known-app-version <n>', 'read state also under this upgraded app version; repeatable', repeatable);
}

export function withParentFlags(command: Command): Command {
  return command
    .option('--parent-rpc <url>', "the parent's RPC; repeatable", repeatable)
    .option('--parent-trust <HEIGHT:HASH>', "the parent's trust root");
}

export const withRelativeTrust = (command: Command): Command =>
  command.option(
    '--relative-trust <ID=HEIGHT:HASH>',
    'the trust root of a chain above the parent; repeatable',
    repeatable,
  );

/** For the chains of a tree beyond the subnet and its parent. */
export const withRelativeFlags = (command: Command): Command =>
  withRelativeTrust(
    command.option('--relative-rpc <url>', 'the RPC of any other chain of the tree; repeatable', repeatable),
  );

export const withMaxAge = (command: Command): Command =>
  command.option(
    '--max-age <time>',
    'refuse a reading of a tip that is older than this, such as 1h',
    lengthOfTime('--max-age'),
  );

/** Everything that a command needs in order to prove a claim. */
export function withReadingFlags(command: Command): Command {
  return withOutputFlags(
    withMaxAge(withNetworkFlags(command)).option('--export <file>', 'save the evidence, for `sextant check`'),
  );
}

function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text.trim()) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('A port is a number from 0 to 65535.');
}

export function withListenFlags(command: Command, defaultPort: number): Command {
  return command
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option(
      '--max-per-address <count>',
      'the most connections from one address (default: 64 from a public one, else no limit)',
      (text) => wholeNumber('--max-per-address', text, 1),
    )
    .addOption(
      new Option('--port <port>', 'the port to listen on; 0 picks a free one')
        .default(defaultPort)
        .argParser(parsePort),
    );
}

/** Ends a command's `--help`. Each example is given without the leading `sextant`. */
export function withExamples(command: Command, ...examples: readonly string[]): Command {
  return command.addHelpText('after', `\nExamples:\n${examples.map((example) => `  sextant ${example}`).join('\n')}`);
}

/** Flags as the examples in the help spell them. */
export const EXAMPLE = {
  subnet: '--rpc http://127.0.0.1:26657',
  trusted: '--rpc http://127.0.0.1:26657 --trust HEIGHT:HASH',
  parent: '--parent-rpc http://127.0.0.1:36657 --parent-trust HEIGHT:HASH',
} as const;
