import { messageOf } from '../../core/verdict.ts';
import type { EventBus } from '../../node/events.ts';
import { type ComparedFigure, compareFigures } from '../../node/metrics/compare.ts';
import type { Metrics } from '../../node/metrics/metrics.ts';
import { fetchScrape, type Sample } from '../../node/metrics/scrape.ts';
import { pause } from '../../node/timing.ts';
import { plain } from '../output.ts';

declare module '../../node/events.ts' {
  interface EventMap {
    'compare.failed': { host: string };
  }
}

const SCRAPE_MS = 5000;

function tableOf(figures: readonly ComparedFigure[]): string {
  const rows = [
    ['Figure', 'Node says', 'Proven', ''],
    ...figures.map(({ label, reported, proven, remark }) => [label, `${reported ?? '-'}`, `${proven ?? '-'}`, remark]),
  ];
  const width = Math.max(...figures.map(({ label }) => label.length));
  return rows
    .map(([label = '', reported = '', proven = '', remark]) =>
      `${label.padEnd(width)} ${reported.padStart(10)} ${proven.padStart(10)}  ${remark}`.trimEnd(),
    )
    .join('\n');
}

/** Scrapes a Fendermint node until `signal` aborts. Returns what writes the comparison out for a person. */
export function keepComparing(url: URL, metrics: Metrics, events: EventBus, signal: AbortSignal): () => string {
  const { sextant_reported: reported } = metrics.all;
  let samples: readonly Sample[] | undefined;
  let problem = `${url.host} has not answered yet.`;

  async function scrape(): Promise<void> {
    try {
      const fresh = await fetchScrape(url);
      for (const figure of compareFigures(fresh, metrics)) reported.set(figure.reported, { metric: figure.metric });
      [samples, problem] = [fresh, ''];
    } catch (error) {
      if (messageOf(error) !== problem) events.emit('compare.failed', 'warn', messageOf(error), { host: url.host });
      [samples, problem] = [undefined, messageOf(error)];
      reported.clear();
    }
  }

  void (async () => {
    while (!signal.aborted) {
      await scrape();
      await pause(SCRAPE_MS, signal);
    }
  })();

  return () => {
    try {
      if (!samples) return `${plain(problem)}\n`;
      return `The word of ${url.host}, unverified, beside what is proven:\n\n${tableOf(compareFigures(samples, metrics))}\n`;
    } catch (error) {
      return `${plain(messageOf(error))}\n`;
    }
  };
}
