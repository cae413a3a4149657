/** Reads what a Prometheus endpoint serves. */
import { InputError, messageOf, unavailable, VerdictError } from '../../../core/verdict.ts';
import { readUpTo } from '../../platform/streams.ts';
import { decodeText } from '../../platform/text.ts';
import type { Labels } from './registry.ts';

export const MAX_SCRAPE_BYTES = 4 * 2 ** 20;
const MAX_LINE_CHARS = 16_384;
const DEADLINE_MS = 10_000;

export interface Sample {
  readonly name: string;
  readonly labels: Labels;
  readonly value: number;
}

const NAME = /^[a-zA-Z_:][\w:]*/;
const LABEL = /\s*([a-zA-Z_]\w*)\s*=\s*"((?:[^"\\]|\\.)*)"\s*,?/y;
const VALUE = /^(?:[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|[-+]?inf|nan)$/i;

function parseSample(line: string): Sample | undefined {
  const [name] = NAME.exec(line) ?? [];
  if (!name || line.length > MAX_LINE_CHARS) return undefined;
  let rest = line.slice(name.length).trimStart();
  const labels: [string, string][] = [];
  if (rest.startsWith('{')) {
    let end = 1;
    LABEL.lastIndex = end;
    for (let match = LABEL.exec(rest); match; match = LABEL.exec(rest)) {
      const [, label = '', value = ''] = match;
      labels.push([label, value.replace(/\\(.)/g, (_, char) => (char === 'n' ? '\n' : char))]);
      end = LABEL.lastIndex;
    }
    rest = rest.slice(end).trimStart();
    if (!rest.startsWith('}')) return undefined;
    rest = rest.slice(1).trimStart();
  }
  const [figure = '', time = '0', ...more] = rest.split(/\s+/);
  if (!VALUE.test(figure) || !/^-?\d+$/.test(time) || more.length) return undefined;
  return { name, labels: Object.fromEntries(labels), value: Number(figure.replace(/inf/i, 'Infinity')) };
}

export function parseScrape(content: Uint8Array, what: string): Sample[] {
  if (content.length > MAX_SCRAPE_BYTES) throw new InputError(`${what} is larger than the limit of 4 MiB.`);
  return decodeText(content, what)
    .split('\n')
    .flatMap((raw, index) => {
      const line = raw.trim();
      if (!line || line.startsWith('#')) return [];
      const sample = parseSample(line);
      if (!sample) throw new InputError(`${what} is not in Prometheus’s text format, from line ${index + 1}.`);
      return sample;
    });
}

/** Takes `host:9184` as well as a whole address. */
export function metricsUrl(text: string): URL {
  const typed = text.trim();
  const whole = typed.includes('://') ? typed : `http://${typed}`;
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol) || url.username || url.password) {
    throw new InputError('A metrics address looks like http://localhost:9184/metrics, without a user or password.');
  }
  if (url.pathname === '/') url.pathname = '/metrics';
  return url;
}

export async function fetchScrape(url: URL): Promise<Sample[]> {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(DEADLINE_MS), redirect: 'error' });
    const content = await readUpTo(response.body ?? new Blob().stream(), MAX_SCRAPE_BYTES);
    if (!response.ok) throw unavailable('metrics-unreachable', `${url.host} answered with HTTP ${response.status}.`);
    if (!content)
      throw unavailable('metrics-too-large', `The answer of ${url.host} is larger than the limit of 4 MiB.`);
    return parseScrape(content, `The answer of ${url.host}`);
  } catch (error) {
    if (error instanceof VerdictError) throw error;
    if (error instanceof InputError) throw unavailable('metrics-malformed', error.message);
    const cause = messageOf((error as Error).cause ?? error);
    throw unavailable('metrics-unreachable', `The metrics of ${url.host} could not be read: ${cause}.`);
  }
}
