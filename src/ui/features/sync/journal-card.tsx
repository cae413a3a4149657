import { type ReactElement, useState } from 'react';
import { domainOf, type JournalEntry, LEVELS, passes } from '../../../node/facade/observing.ts';
import {
  Button,
  Card,
  formatCount,
  SelectField,
  saveFile,
  Table,
  Tag,
  TextField,
  useAsync,
  useQueryParam,
  useSession,
} from '../../kit/index.ts';
import { journalOf, tagOf } from './recording.ts';
import './sync.css';

const ROWS_AT_ONCE = 25;
const TONES = { debug: 'neutral', info: 'info', warn: 'warn', error: 'bad' } as const;
const LEVEL_OPTIONS = [
  { value: 'debug', label: 'Everything' },
  { value: 'info', label: 'Info and above' },
  { value: 'warn', label: 'Warnings and errors' },
  { value: 'error', label: 'Errors' },
];

const SCOPES = [
  { value: '', label: 'This one' },
  { value: 'all', label: 'All' },
];

const optionsOf = (names: readonly string[], chosen: string) => [
  { value: '', label: 'All' },
  ...[...new Set([...names, chosen])].filter(Boolean).sort(),
];

function When({ time }: { time: string }): ReactElement {
  const isToday = time.startsWith(new Date().toISOString().slice(0, 10));
  return (
    <time className="mono small nowrap" dateTime={time}>
      {time.slice(isToday ? 11 : 5, 19).replace('T', ' ')}
    </time>
  );
}

export function JournalCard(): ReactElement {
  const session = useSession();
  const journal = journalOf(session);
  const [scope = '', setScope] = useQueryParam('networks');
  useAsync(() => journal.restore(), [journal]);
  const [levelName, setLevel] = useQueryParam('level');
  const [domain = '', setDomain] = useQueryParam('domain');
  const [event = '', setEvent] = useQueryParam('event');
  const [words, setWords] = useState('');
  const [shown, setShown] = useState(ROWS_AT_ONCE);
  const [held, setHeld] = useState<readonly JournalEntry[]>();

  const level = LEVELS.find((name) => name === levelName) ?? 'info';
  const all = held ?? journal.entries();
  const { anchor } = tagOf(session);
  const ofNetwork = scope ? all : all.filter((entry) => entry.anchor === anchor);
  const names = ofNetwork.map((entry) => entry.event);
  const filter = { level, domains: domain ? [domain] : [], events: event ? [event] : [] };
  const sought = words.trim().toLowerCase();
  const rows = ofNetwork.filter(
    (entry) => passes(filter, entry.level, entry.event) && entry.message.toLowerCase().includes(sought),
  );

  const actions = (
    <>
      <Button onClick={() => setHeld(held ? undefined : all)}>{held ? 'Resume' : 'Hold still'}</Button>
      <Button onClick={async () => saveFile('sextant-journal.jsonl', await journal.text(), 'application/jsonl')}>
        Download
      </Button>
    </>
  );
  return (
    <Card title="Journal" lead="Newest first, in UTC. All but debug lines outlive a reload." actions={actions}>
      <div className="journal-filters">
        <SelectField label="Network" value={scope} onChange={setScope} options={SCOPES} />
        <SelectField label="Level" value={level} onChange={setLevel} options={LEVEL_OPTIONS} />
        <SelectField
          label="Domain"
          value={domain}
          options={optionsOf(names.map(domainOf), domain)}
          onChange={(chosen) => {
            setDomain(chosen);
            setEvent('');
          }}
        />
        <SelectField
          label="Event"
          value={event}
          onChange={setEvent}
          options={optionsOf(
            names.filter((name) => !domain || domainOf(name) === domain),
            event,
          )}
        />
        <TextField label="Containing" type="search" value={words} onChange={setWords} />
      </div>
      <Table
        label="Journal"
        rows={rows.slice(0, shown)}
        empty="No entry matches"
        columns={[
          { header: 'Time', cell: ({ time }) => <When time={time} /> },
          { header: 'Level', cell: (entry) => <Tag tone={TONES[entry.level]}>{entry.level}</Tag> },
          ...(scope ? [{ header: 'Network', cell: ({ network }: JournalEntry) => network ?? 'Not recorded' }] : []),
          { header: 'Chain', wideOnly: true, cell: ({ chain }) => chain },
          { header: 'What happened', cell: ({ message }) => <span className="journal-message">{message}</span> },
          {
            header: 'Event',
            wideOnly: true,
            cell: (entry) => <span className="mono small muted nowrap">{entry.event}</span>,
          },
        ]}
      />
      {rows.length > shown && (
        <div className="row">
          <Button onClick={() => setShown(shown * 4)}>Show more</Button>
          <span className="small muted">{formatCount(rows.length - shown)} older entries match.</span>
        </div>
      )}
    </Card>
  );
}
