import { type ReactElement, type ReactNode, useMemo, useState } from 'react';
import { Link } from 'wouter';
import { checksumWarnings } from '../../../core/fvm/checksum.ts';
import { describeParty, kindName } from '../../../core/ipc/envelope.ts';
import { hasValue } from '../../../core/reading.ts';
import { messageFields } from '../../../node/facade/finality.ts';
import type { Journey } from '../../../node/facade/messages.ts';
import { messageArgs, parseQuery, statusOf, type Tracked } from '../../../node/facade/messages.ts';
import {
  Age,
  Amount,
  Card,
  type Column,
  Empty,
  Hash,
  Loading,
  Notice,
  Page,
  plural,
  Table,
  Tag,
  useAsync,
  useQueryParam,
  useSession,
  VerdictBadge,
} from '../../kit/index.ts';
import { ExportButtons } from '../explorer/parts/export-buttons.tsx';
import { Warnings } from '../explorer/parts/warnings.tsx';
import { DiagnosisList } from '../finality/diagnoses.tsx';
import { MissingParent } from '../finality/missing-parent.tsx';
import { usePlaceName } from '../finality/places.ts';
import { useReport } from '../finality/report-store.ts';
import { JourneyCard } from './journey-card.tsx';
import { TrackForm } from './track-form.tsx';
import { trackerOf } from './tracker-of.ts';

function State({ journey }: { journey: Journey }): ReactElement {
  const { label, tone, evidence } = statusOf(journey);
  return (
    <span className="journey-status">
      <VerdictBadge of={evidence} subject={label} compact />
      <Tag tone={tone}>{label}</Tag>
    </span>
  );
}

const columnsFor = (nameOf: (id: string) => string): Column<Journey>[] => [
  {
    header: 'Message',
    cell: ({ sent: { envelope, transaction } }) => {
      const [from, to] = [envelope.value.from, envelope.value.to].map((party) => nameOf(describeParty(party).subnet));
      const route = `${from} → ${to}`;
      return (
        <>
          {transaction ? <Link href={`/messages?q=${transaction.value}`}>{route}</Link> : route}
          <div className="small muted">{kindName(envelope.value)}</div>
        </>
      );
    },
  },
  {
    header: 'Recipient',
    wideOnly: true,
    cell: ({ sent }) => <Hash value={describeParty(sent.envelope.value.to).address} />,
  },
  {
    header: 'Value',
    align: 'right',
    cell: ({ sent, coin }) => <Amount atto={sent.envelope.value.value} coin={coin} />,
  },
  {
    header: 'Sent',
    wideOnly: true,
    cell: ({ hops: [first] }) => first?.state === 'reached' && first.time && <Age time={first.time} />,
  },
  { header: 'State', cell: (journey) => <State journey={journey} /> },
];

const rowOf = ({ sent, state, arrived, outcome, refund }: Journey) => ({
  ...messageFields(sent.envelope.value),
  messageVerdict: sent.envelope.verdict,
  transaction: sent.transaction?.value ?? '',
  transactionVerdict: sent.transaction?.verdict ?? '',
  sentHeight: sent.height,
  arrivedHeight: arrived?.value.height ?? '',
  state,
  outcome: hasValue(outcome) ? outcome.value : '',
  outcomeVerdict: outcome?.verdict ?? '',
  refund: hasValue(refund) ? refund.value.state : '',
  refundVerdict: refund?.verdict ?? '',
});

function Gaps({ gaps }: Pick<Tracked, 'gaps'>): ReactNode {
  if (!gaps.length) return null;
  return (
    <Notice tone="warn" title="Messages may be missing from this list">
      {gaps.map(({ message }) => (
        <p key={message}>{message}</p>
      ))}
    </Notice>
  );
}

function Found({ text }: { text: string | undefined }): ReactElement {
  const session = useSession();
  const report = useReport();
  const nameOf = usePlaceName();
  const [partial, setPartial] = useState<{ soFar: Tracked; signal: AbortSignal }>();
  const foreseen = useMemo(
    () => text && session.fleet.foresee({ kind: 'message', args: messageArgs(text) }),
    [session, text],
  );
  const { value, failure } = useAsync(
    async (signal) => {
      const query = text === undefined ? undefined : parseQuery(text);
      await foreseen;
      return trackerOf(session).search(query, (soFar) => signal.aborted || setPartial({ soFar, signal }));
    },
    [session, text],
    { live: true },
  );
  if (failure)
    return (
      <MissingParent
        failure={failure}
        id={report?.subnet.verdict === 'verified' ? report.subnet.value.id : undefined}
      />
    );
  const loading = <Loading>Following the messages…</Loading>;
  const tracked = value ?? (partial?.signal.aborted ? undefined : partial?.soFar);
  if (!tracked) return loading;
  const { journeys, gaps, unsearched } = tracked;
  const holding = new Map(journeys.flatMap(({ heldBy }) => heldBy.map((one) => [one.code, one] as const)));
  return (
    <>
      <Gaps gaps={gaps} />
      {text === undefined && <DiagnosisList diagnoses={[...holding.values()]} />}
      {text === undefined ? (
        <Card
          title="Recent transfers and calls"
          actions={value && <ExportButtons name="messages" rows={() => journeys.map(rowOf)} />}
          lead="The newest that enter or leave this subnet. Search by hash for an older one."
        >
          <Table
            label="Recent messages"
            columns={columnsFor(nameOf)}
            rows={journeys}
            empty="No source shows a recent message"
          />
        </Card>
      ) : (
        journeys.map((journey, index) => <JourneyCard key={index} journey={journey} />)
      )}
      {text !== undefined && !journeys.length && (
        <Empty title="No source shows a recent message from or to that address">
          Only recent blocks are searched, so this does not prove that there is none. A transaction hash is a surer
          start.
        </Empty>
      )}
      {!value && loading}
      {value && unsearched > 0 && (
        <p className="small muted">Beyond this search: {plural(unsearched, 'more message')}, results included.</p>
      )}
    </>
  );
}

export default function Messages(): ReactElement {
  const [text] = useQueryParam('q');
  return (
    <Page title="Messages" lead="Follow a fund, a release or a cross-subnet call, and see where its value is.">
      <TrackForm key={text} initial={text} />
      <Warnings of={checksumWarnings(text)} />
      <Found key={`found ${text}`} text={text} />
    </Page>
  );
}
