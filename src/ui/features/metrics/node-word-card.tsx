import { type ReactElement, useState } from 'react';
import { InputError } from '../../../core/verdict.ts';
import type { Metrics } from '../../../node/facade/observing.ts';
import {
  type ComparedFigure,
  compareFigures,
  fetchScrape,
  MAX_SCRAPE_BYTES,
  metricsUrl,
  parseScrape,
} from '../../../node/facade/observing.ts';
import {
  Button,
  Card,
  FileDrop,
  Form,
  formatCount,
  Loading,
  Problem,
  Table,
  Tag,
  TextField,
  useAction,
} from '../../kit/index.ts';
import { formatClock } from '../sync/live.ts';

const TONES = { agrees: 'good', ahead: 'info', behind: 'warn', differs: 'bad', unknown: 'neutral' } as const;

interface Comparison {
  readonly source: string;
  readonly at: number;
  readonly figures: readonly ComparedFigure[];
}

async function compare(from: string | File, metrics: Metrics): Promise<Comparison> {
  if (typeof from === 'string') {
    const url = metricsUrl(from);
    return { source: url.host, figures: compareFigures(await fetchScrape(url), metrics), at: Date.now() };
  }
  if (!from.size) throw new InputError(`${from.name} is empty.`);
  const content = new Uint8Array(await from.slice(0, MAX_SCRAPE_BYTES + 1).arrayBuffer());
  return { source: from.name, figures: compareFigures(parseScrape(content, from.name), metrics), at: Date.now() };
}

const figure = (value: number | undefined): string => (value === undefined ? '–' : formatCount(value));

export function NodeWordCard({ metrics }: { metrics: Metrics }): ReactElement {
  const [address, setAddress] = useState('');
  const { run, running, value, failure } = useAction((_, from: string | File) => compare(from, metrics));
  return (
    <Card
      title="Check a node’s word"
      lead="A Fendermint node reports its own heights. See them beside the proven ones."
    >
      <div className="columns">
        <Form onSubmit={() => run(address)}>
          <TextField label="Metrics address" placeholder="localhost:9184" mono value={address} onChange={setAddress} />
          <div className="row">
            <Button type="submit">Compare</Button>
          </div>
        </Form>
        <FileDrop label="A saved scrape" onFiles={([file]) => run(file)} />
      </div>
      {running && <Loading>Asking the node…</Loading>}
      {failure && <Problem failure={failure} />}
      {failure?.reason === 'metrics-unreachable' && (
        <p className="small muted">
          A page can read that address only if it sends CORS headers, which Fendermint does not. Save it with curl and
          drop the file here, or use <code>sextant watch --compare</code>.
        </p>
      )}
      {value && (
        <>
          <p className="small muted">
            The word of {value.source}, which is unverified, against what was proven at {formatClock(value.at)} UTC.
          </p>
          <Table
            label="Reported and proven figures"
            rows={value.figures}
            columns={[
              { header: 'Figure', cell: ({ label, metric }) => <span title={metric}>{label}</span> },
              { header: 'Node says', align: 'right', cell: ({ reported }) => figure(reported) },
              { header: 'Proven', align: 'right', cell: ({ proven }) => figure(proven) },
              { header: 'Outcome', cell: ({ outcome }) => <Tag tone={TONES[outcome]}>{outcome}</Tag> },
              { header: 'Remark', wideOnly: true, cell: ({ remark }) => remark },
            ]}
          />
        </>
      )}
    </Card>
  );
}
