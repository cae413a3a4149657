import { InputError, messageOf } from '../../core/verdict.ts';
import type { EventBus } from '../../node/facade/basics.ts';
import { MIN_MEMORY_BUDGET, parseSize, setMemoryBudget } from '../../node/facade/basics.ts';
import { journalTo, LEVELS, Metrics } from '../../node/facade/observing.ts';
import { wholeNumber } from '../flags.ts';
import { warn } from '../output.ts';
import type { JournalFlags } from './flags.ts';
import { FileSink, ROTATIONS, streamSink } from './sinks.ts';

/** Fendermint's settings spell some of these otherwise. */
const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ['trace', 'debug'],
  ['warning', 'warn'],
  ['minutely', 'minute'],
  ['hourly', 'hour'],
  ['daily', 'day'],
]);

function choice<T extends string>(flag: string, text: string, choices: readonly T[]): T {
  const word = text.trim().toLowerCase();
  const chosen = choices.find((candidate) => candidate === (SYNONYMS.get(word) ?? word));
  if (!chosen) throw new InputError(`${flag} must be one of ${choices.join(', ')}, not ${JSON.stringify(text)}.`);
  return chosen;
}

function names(flag: string, given: readonly string[] = [], form: RegExp, example: string): string[] {
  const all = given.flatMap((list) => list.toLowerCase().split(/[\s,]+/)).filter(Boolean);
  const wrong = all.find((name) => !form.test(name));
  if (wrong) throw new InputError(`${flag} takes a name such as ${example}, not ${JSON.stringify(wrong)}.`);
  return all;
}

export interface Observing {
  readonly metrics: Metrics;
  /** For one of several networks: it gets metrics of its own, and its name in the journal. */
  add(name: string, events: EventBus): Metrics;
  close(): void;
}

/** Starts the journal and the metrics on `events`, and applies the memory budget. */
export function startObserving(flags: JournalFlags, events: EventBus): Observing {
  const level = choice('--log-level', flags.logLevel ?? 'info', [...LEVELS, 'off'] as const);
  const domains = names('--log-domain', flags.logDomain, /^[a-z0-9-]+$/, 'sync');
  const wanted = names('--log-event', flags.logEvent, /^[a-z0-9-]+\.[a-z0-9-]+$/, 'sync.tip');
  const rotation = choice('--log-rotation', flags.logRotation ?? 'day', ROTATIONS);
  const keep = wholeNumber('--log-keep', flags.logKeep ?? '7', 1);
  if (flags.logDir === undefined && (flags.logRotation ?? flags.logKeep) !== undefined) {
    throw new InputError('--log-rotation and --log-keep apply to files: give --log-dir too.');
  }
  if (flags.memoryBudget !== undefined) {
    const bytes = parseSize(flags.memoryBudget, '--memory-budget');
    if (bytes < MIN_MEMORY_BUDGET)
      throw new InputError(`--memory-budget must be a size from ${MIN_MEMORY_BUDGET / 2 ** 20} MiB.`);
    setMemoryBudget(bytes);
  }

  const metrics = new Metrics();
  const files = flags.logDir === undefined ? undefined : new FileSink({ folder: flags.logDir, rotation, keep });
  let warned = false;
  const onError = (event: string, error: unknown): void => {
    metrics.tracingError(event);
    if (files && !warned) warn(`warning: The journal cannot be written, and Sextant goes on: ${messageOf(error)}`);
    warned = true;
  };
  // Without a listener, a closed pipe would end the process.
  const ignore = (): void => undefined;
  process.stderr.on('error', ignore);
  const journal =
    level === 'off'
      ? ignore
      : journalTo(files ?? streamSink(process.stderr), { level, domains, events: wanted }, onError);
  const stops = [events.subscribe(metrics.record), events.subscribe(journal)];
  return {
    metrics,
    add(name, own) {
      const added = new Metrics();
      const named = own.subscribe((event) =>
        journal({ ...event, chain: event.chain ? `${name}/${event.chain}` : name }),
      );
      stops.push(named, own.subscribe(added.record), added.close);
      return added;
    },
    close() {
      for (const stop of stops) stop();
      process.stderr.off('error', ignore);
      files?.close();
      metrics.close();
    },
  };
}
