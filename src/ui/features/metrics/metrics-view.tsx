import { type ReactElement, useState } from 'react';
import { CONTENT_TYPE } from '../../../node/facade/observing.ts';
import { Button, Card, Empty, Page, saveFile, TextField, useSession } from '../../kit/index.ts';
import { useRedraw } from '../sync/live.ts';
import { metricsOf } from '../sync/recording.ts';
import { NodeWordCard } from './node-word-card.tsx';
import './metrics.css';

export default function MetricsView(): ReactElement {
  useRedraw();
  const metrics = metricsOf(useSession());
  const [words, setWords] = useState('');
  const sought = words.trim().toLowerCase();
  // The subnet's label is on every line, and buckets would bury the rest. The download has both.
  const lines = Object.values(metrics.collect())
    .flatMap((metric) => metric.render({}).split('\n'))
    .filter((line) => /^\w/.test(line) && !line.includes('_bucket{') && line.toLowerCase().includes(sought));
  const download = (
    <Button onClick={() => saveFile('sextant-metrics.txt', metrics.render(), CONTENT_TYPE)}>Download</Button>
  );
  return (
    <Page title="Metrics" lead="The figures of this tab for Prometheus, and a node’s own figures held against them.">
      <NodeWordCard metrics={metrics} />
      <Card
        title="This tab’s metrics"
        lead="Names that start with ipc_ are Fendermint’s own. To scrape them, run sextant watch."
        actions={download}
      >
        <TextField label="Containing" type="search" value={words} onChange={setWords} />
        {lines.length ? (
          // biome-ignore lint/a11y/noNoninteractiveTabindex: a box that scrolls must be reachable by keyboard
          <pre className="metrics-text mono small" tabIndex={0}>
            {lines.join('\n')}
          </pre>
        ) : (
          <Empty title="No metric matches" />
        )}
      </Card>
    </Page>
  );
}
