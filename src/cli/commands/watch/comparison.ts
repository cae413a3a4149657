import { messageOf } from '../../../core/verdict.ts';
import type { EventBus } from '../../../node/facade/basics.ts';
import { backOff, pause } from '../../../node/facade/basics.ts';
import type { Metrics } from '../../../node/facade/observing.ts';
import { type ComparedFigure, compareFigures, fetchScrape } from '../../../node/facade/observing.ts';
import { plain } from '../../output.ts';

declare module '../../../node/platform/events.ts' {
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
  let text = `${url.host} has not answered yet.`;

  async function scrape(): Promise<void> {
    try {
      const figures = compareFigures(await fetchScrape(url), metrics);
      for (const figure of figures) reported.set(figure.reported, { metric: figure.metric });
      const when = new Date().toISOString();
      text = `The word of ${url.host}, which is unverified, beside what was proven at ${when}:\n\n${tableOf(figures)}`;
    } catch (error) {
      const problem = plain(messageOf(error));
      if (problem !== text) events.emit('compare.failed', 'warn', problem, { host: url.host });
      text = problem;
      reported.clear();
    }
  }

  void (async () => {
    for (let round = 1; !signal.aborted; round++) {
      await scrape();
      // More often at first, while the proven figures are still coming in.
      await pause(backOff(round, SCRAPE_MS / 16, SCRAPE_MS), signal);
    }
  })();
  return () => `${text}\n`;
}
