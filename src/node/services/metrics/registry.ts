/** Metrics in Prometheus's text format 0.0.4. The usual client library needs Node, and this also runs in a page. */

export const CONTENT_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

export type Labels = Readonly<Record<string, string>>;
export type MetricType = 'counter' | 'gauge' | 'histogram' | 'untyped';

/** Label values can come from peers. Past this many series, a metric counts new ones under `other`. */
export const MAX_SERIES = 256;
const MAX_LABEL_CHARS = 200;
/** The defaults of Prometheus's clients, which Fendermint uses. */
const BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, Infinity];

interface Series {
  value: number;
  /** For a histogram, whose `value` is its sum: how many observations were at most each bound. */
  counts?: number[];
}

function spellLabels(labels: Labels, replacement?: string): string {
  return Object.entries(labels)
    .map(([name, value]) => {
      const text = (replacement ?? value).slice(0, MAX_LABEL_CHARS).replace(/[\p{Cc}\p{Cs}]/gu, ' ');
      return `${name}="${text.replace(/["\\]/g, '\\$&')}"`;
    })
    .join(',');
}

const spellNumber = (value: number): string =>
  String(value)
    .replace(/^Infinity$/, '+Inf')
    .replace('-Infinity', '-Inf');

export class Metric {
  readonly name: string;
  readonly type: MetricType;
  readonly help: string;
  readonly #series = new Map<string, Series>();

  constructor(name: string, type: MetricType, help: string) {
    this.name = name;
    this.type = type;
    this.help = help;
  }

  get size(): number {
    return this.#series.size;
  }

  /** A figure that is not known has no series, since zero would be a claim. */
  set(value: number | undefined, labels: Labels = {}): void {
    if (value === undefined) this.#series.delete(spellLabels(labels));
    else this.#find(labels).value = value;
  }

  add(amount: number, labels: Labels = {}): void {
    if (!(amount >= 0)) throw new RangeError(`${this.name} cannot take ${amount}`);
    const series = this.#find(labels);
    series.value += amount;
    if (this.type !== 'histogram') return;
    series.counts = BUCKETS.map((bound, index) => (series.counts?.[index] ?? 0) + (amount <= bound ? 1 : 0));
  }

  get(labels: Labels = {}): number | undefined {
    return this.#series.get(spellLabels(labels))?.value;
  }

  clear(): void {
    this.#series.clear();
  }

  /** `more` holds the `series` of other metrics of this name. */
  render(common: Labels, more = ''): string {
    const series = this.series(common) + more;
    return series && `# HELP ${this.name} ${this.help}\n# TYPE ${this.name} ${this.type}\n${series}`;
  }

  series(common: Labels): string {
    const lines: string[] = [];
    for (const [labels, { value, counts }] of this.#series) {
      const line = (suffix: string, figure: number, extra = ''): void => {
        const all = [labels, spellLabels(common), extra].filter(Boolean).join(',');
        lines.push(`${this.name}${suffix}${all && `{${all}}`} ${spellNumber(figure)}\n`);
      };
      if (counts) {
        for (const [index, bound] of BUCKETS.entries())
          line('_bucket', counts[index] ?? 0, `le="${spellNumber(bound)}"`);
        line('_sum', value);
        line('_count', counts.at(-1) ?? 0);
      } else line('', value);
    }
    return lines.join('');
  }

  #find(labels: Labels): Series {
    let key = spellLabels(labels);
    if (!this.#series.has(key) && this.#series.size >= MAX_SERIES) key = spellLabels(labels, 'other');
    const series = this.#series.get(key) ?? { value: 0 };
    this.#series.set(key, series);
    return series;
  }
}
