/** What commands print. Standard output holds the result, and standard error everything else. */
import type { Answer, Unproven } from '../core/reading.ts';
import type { Failure, Verdict } from '../core/verdict.ts';
import { asideFields, type JsonObject, type Remarks } from '../node/facade/claims.ts';
import type { Shortfall } from '../node/facade/explorer.ts';
import { resultOf } from '../node/facade/explorer.ts';

export const EXIT_USAGE = 2;
/** Proven, and not what a script hoped for. */
const EXIT_BAD_NEWS = 4;
const EXIT_CODES: Readonly<Record<Verdict, number>> = { verified: 0, refuted: 1, unverified: 3, unavailable: 3 };

export interface OutputFlags {
  readonly json?: boolean;
  readonly why?: boolean;
}

const escapeCode = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Text from a chain or a peer must not move the cursor, reorder the line or start a new one. */
export const plain = (text: string): string =>
  text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, escapeCode);

export const print = (line: string): void => void process.stdout.write(`${plain(line)}\n`);

let progressShown = false;

export function warn(line: string): void {
  process.stderr.write(`${progressShown ? '\r\x1b[K' : ''}${plain(line)}\n`);
  progressShown = false;
}

/** Ends a command with an exit code, once it has printed its result. */
export class Exit extends Error {
  readonly code: number;

  constructor(code: number) {
    super(`exit ${code}`);
    this.code = code;
  }
}

export function printFailure(failure: Failure, { json }: OutputFlags): number {
  const { verdict, reason, message, source } = failure;
  if (json) print(JSON.stringify(resultOf(failure)));
  else warn(`${verdict} (${reason}): ${message}${source && !message.includes(source) ? ` Source: ${source}` : ''}`);
  return EXIT_CODES[verdict];
}

/** Fields that nothing proves, for printing beside a verified result. `--json` lists their names under `unverified`. */
export interface Aside extends Unproven<JsonObject> {
  readonly lines: readonly string[];
}

/** Prints a verdict in the form that the flags ask for. Unless it is `verified`, the command ends with its exit code. */
export function report<T extends JsonObject>(
  checked: Answer<T> | Failure,
  describe: (result: T) => readonly string[],
  flags: OutputFlags,
  aside?: Aside,
): void {
  const beside = aside && asideFields(aside);
  if (!('value' in checked)) throw new Exit(printFailure(checked, flags));
  for (const { message } of (checked.value as Remarks).warnings ?? []) warn(`warning: ${message}`);
  if (flags.json) print(JSON.stringify({ ...resultOf(checked, flags.why), ...beside }));
  if (checked.verdict !== 'verified') {
    if (!flags.json) for (const line of describe(checked.value)) print(line);
    throw new Exit(printFailure(checked, {}));
  }
  if (flags.json) return;
  const [summary, ...details] = describe(checked.value);
  print(`verified: ${summary}`);
  for (const line of details) print(`  ${line}`);
  if (aside)
    for (const line of [`unverified: ${aside.lines[0]}`, ...aside.lines.slice(1).map((more) => `  ${more}`)])
      print(line);
  if (flags.why)
    for (const [index, step] of checked.why.entries())
      print(`  ${index ? '    ' : 'why:'} ${index + 1}. ${step.message}`);
}

/** Prints a verdict, for a script that wants more than a proof. Only a goal that was met ends with 0. */
export function reportGoal(printReport: () => void, shortfall: Shortfall | undefined): void {
  let code = 0;
  try {
    printReport();
  } catch (error) {
    if (!(error instanceof Exit)) throw error;
    code = error.code;
  }
  if (shortfall) warn(`sextant: ${shortfall.reason}: ${shortfall.message}`);
  if (shortfall && code !== EXIT_CODES.refuted)
    code = shortfall.verdict === 'verified' ? EXIT_BAD_NEWS : EXIT_CODES[shortfall.verdict];
  if (code) throw new Exit(code);
}

export interface Progress {
  update(line: string): void;
  done(): void;
}

/** Says nothing about quick work. On a terminal it rewrites one line; in a log it adds one now and then. */
export function progress(): Progress {
  const live = process.stderr.isTTY;
  let due = Date.now() + (live ? 500 : 2000);
  return {
    update(line) {
      if (Date.now() < due) return;
      due = Date.now() + (live ? 100 : 5000);
      if (!live) return warn(line);
      process.stderr.write(`\r\x1b[K${plain(line)}`);
      progressShown = true;
    },
    done() {
      if (progressShown) process.stderr.write('\r\x1b[K');
      progressShown = false;
    },
  };
}
