/** The second parameter of `debug_traceTransaction`. This file is light: it loads no interpreter. */
import { InputError } from '../../verdict.ts';

const SWITCHES = {
  callTracer: ['onlyTopCall', 'withLog'],
  // go-ethereum accepts `onlyTopCall` here, and ignores it.
  flatCallTracer: ['convertParityErrors', 'includePrecompiles', 'onlyTopCall'],
  prestateTracer: ['diffMode', 'disableCode', 'disableStorage', 'includeEmpty'],
  noopTracer: [],
  structLogger: ['enableMemory', 'disableStack', 'disableStorage', 'enableReturnData'],
} as const;

export type TracerName = keyof typeof SWITCHES;
export const TRACER_NAMES = Object.keys(SWITCHES) as readonly TracerName[];

export type TracerConfig<N extends TracerName> = {
  readonly [Switch in (typeof SWITCHES)[N][number]]?: boolean;
} & (N extends 'structLogger' ? { readonly limit?: number } : unknown);

export type Tracer = { [N in TracerName]: { readonly name: N; readonly config: TracerConfig<N> } }[TracerName];

const quote = (text: unknown): string => JSON.stringify(String(text).slice(0, 60));

function asOptions(value: unknown, what: string): Record<string, unknown> {
  if (value === undefined || value === null) return {};
  if (typeof value !== 'object' || Array.isArray(value)) throw new InputError(`${what} must be a JSON object.`);
  return value as Record<string, unknown>;
}

/** Without a name it is the opcode logger. Names match in any case, as Go's JSON keys do. */
export function parseTracer(name: unknown, config: unknown): Tracer {
  if (name !== undefined && name !== null && typeof name !== 'string')
    throw new InputError('The tracer must be a name.');
  const wanted = name?.trim() || 'structLogger';
  const tracer = TRACER_NAMES.find((known) => known.toLowerCase() === wanted.toLowerCase());
  if (!tracer) throw new InputError(`There is no tracer ${quote(name)}. The tracers are ${TRACER_NAMES.join(', ')}.`);

  const known: readonly string[] = tracer === 'structLogger' ? [...SWITCHES[tracer], 'limit'] : SWITCHES[tracer];
  const parsed: Record<string, boolean | number> = {};
  for (const [key, value] of Object.entries(asOptions(config, "The tracer's configuration"))) {
    const option = known.find((candidate) => candidate.toLowerCase() === key.toLowerCase());
    if (!option) {
      const offer = known.length ? `Its options are ${known.join(', ')}.` : 'It takes none.';
      throw new InputError(`${tracer} has no option ${quote(key)}. ${offer}`);
    }
    if (value === null || value === undefined) continue;
    if (option === 'limit' ? !Number.isSafeInteger(value) || (value as number) < 0 : typeof value !== 'boolean') {
      throw new InputError(
        `The option ${option} must be ${option === 'limit' ? 'a count of bytes' : 'true or false'}.`,
      );
    }
    parsed[option] = value as boolean | number;
  }
  if (parsed.diffMode && parsed.includeEmpty) throw new InputError('diffMode and includeEmpty exclude each other.');
  return { name: tracer, config: parsed };
}

const UNIT_MS: Readonly<Record<string, number>> = { ns: 1e-6, us: 1e-3, µs: 1e-3, ms: 1, s: 1e3, m: 6e4, h: 3.6e6 };

/** Reads a duration as Go spells it, such as `1m30s`. */
function parseTimeout(text: unknown): number {
  const part = /(\d+(?:\.\d+)?)(ns|us|µs|ms|s|m|h)/g;
  if (typeof text !== 'string' || !text || text.length > 40 || text.replace(part, '')) {
    throw new InputError('The timeout must be a duration such as "10s".');
  }
  return [...text.matchAll(part)].reduce((sum, [, count, unit]) => sum + Number(count) * (UNIT_MS[unit ?? ''] ?? 0), 0);
}

/** Reads `{tracer, tracerConfig, timeout}`. The opcode logger's options stand beside those. */
export function parseTraceOptions(options: unknown): { tracer: Tracer; timeoutMs?: number } {
  // `reexec` says how far back a full node may rebuild state. A light node has none to rebuild.
  const { tracer: name, tracerConfig, timeout, reexec: _, ...beside } = asOptions(options, 'The trace options');
  const logger = parseTracer(undefined, beside);
  const named = parseTracer(name, tracerConfig);
  return {
    tracer: named.name === 'structLogger' ? { ...named, config: { ...logger.config, ...named.config } } : named,
    ...(timeout !== undefined && timeout !== null && { timeoutMs: parseTimeout(timeout) }),
  };
}
