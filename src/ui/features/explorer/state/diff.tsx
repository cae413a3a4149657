import type { ReactElement } from 'react';
import { displayAddress, idAddress } from '../../../../core/fvm/address.ts';
import type { Actor } from '../../../../core/fvm/state.ts';
import { mapValue } from '../../../../core/reading.ts';
import { diffStates, type StateChange } from '../../../../node/facade/explorer.ts';
import type { ExportRow } from '../../../../node/facade/files.ts';
import { useRemembered } from '../../../browser/place.ts';
import {
  Amount,
  Button,
  Empty,
  Fact,
  Facts,
  formatCount,
  Hash,
  plural,
  Tag,
  useChecked,
  useQueryParam,
  useSession,
  VerdictBadge,
  VirtualTable,
  WhenVerified,
} from '../../../kit/index.ts';
import { AddressLink } from '../parts/address.tsx';
import { Some } from '../parts/decoded.tsx';
import { ExportButtons } from '../parts/export-buttons.tsx';
import { ParamForm } from '../parts/param-form.tsx';
import { Word, wordHex } from '../parts/word.tsx';
import { stateHeight } from './height.ts';

const FIRST_CHANGES = 200;
const MAX_CHANGES = 2000;

const FIELDS = [
  { name: 'from', label: 'From block', placeholder: 'The one before' },
  { name: 'to', label: 'To block', placeholder: 'Newest' },
];

const addressOf = ({ id, before, after }: StateChange) => (after ?? before)?.delegated ?? idAddress(id);

function exportRows(change: StateChange): ExportRow[] {
  const actor = { actor: change.id, address: displayAddress(addressOf(change)) };
  const fields = (['balance', 'nonce', 'head', 'code'] as const).map((field) => ({
    field,
    before: change.before?.[field].toString(),
    after: change.after?.[field].toString(),
  }));
  const slots = (change.slots?.items ?? []).map(({ slot, before, after }) => ({
    field: `slot ${wordHex(slot)}`,
    before: wordHex(before),
    after: wordHex(after),
  }));
  return [...fields.filter(({ before, after }) => before !== after), ...slots].map((row) => ({ ...actor, ...row }));
}

function Change({ change, from, to }: { change: StateChange; from: number; to: number }): ReactElement {
  const { id, before, after, slots } = change;
  const moved = (after?.balance ?? 0n) - (before?.balance ?? 0n);
  const head = (actor: Actor | undefined, height: number): ReactElement | string =>
    actor ? <Hash value={actor.head.toString()} to={`/state?height=${height}&actor=f0${id}`} copy={false} /> : 'none';
  return (
    <li>
      <div className="row">
        <AddressLink address={addressOf(change)} height={after ? to : from} />
        <span className="muted small">actor {String(id)}</span>
        {!before && <Tag tone="info">Created</Tag>}
        {!after && <Tag tone="warn">Removed</Tag>}
        {before && after && !before.code.equals(after.code) && <Tag tone="info">New type</Tag>}
      </div>
      <Facts>
        {moved !== 0n && (
          <Fact label="Balance">
            {moved > 0n && '+'}
            <Amount atto={moved} />
            <span className="muted">
              , to <Amount atto={after?.balance ?? 0n} />
            </span>
          </Fact>
        )}
        {(before?.nonce ?? 0n) !== (after?.nonce ?? 0n) && (
          <Fact label="Nonce">{`${before?.nonce ?? 0} → ${after?.nonce ?? 0}`}</Fact>
        )}
        {!before?.head.equals(after?.head) && (
          <Fact label="State">
            {head(before, from)} → {head(after, to)}
          </Fact>
        )}
      </Facts>
      {slots && slots.items.length > 0 && (
        <VirtualTable
          label={`Changed slots of actor ${id}`}
          rows={slots.items}
          height={300}
          columns={[
            { header: 'Slot', cell: ({ slot }) => <Word value={slot} /> },
            {
              header: 'Change',
              align: 'right',
              cell: (slot) => (
                <>
                  <Word value={slot.before} /> → <Word value={slot.after} />
                </>
              ),
            },
          ]}
        />
      )}
    </li>
  );
}

export function Diff(): ReactElement {
  const { chain } = useSession();
  const [first] = useQueryParam('from');
  const [second] = useQueryParam('to');
  const [limit, setLimit] = useRemembered<number>('changes', FIRST_CHANGES);
  const diff = useChecked(
    async (signal) => {
      const to = await stateHeight(chain, second);
      const from = first === undefined ? Math.max(to - 1, 0) : await stateHeight(chain, first);
      return mapValue(await diffStates(chain, from, to, limit, signal), (changes) => ({ ...changes, from, to }));
    },
    [chain, first, second, limit],
  );
  return (
    <>
      <ParamForm fields={FIELDS} action="Compare" />
      <WhenVerified of={diff}>
        {({ from, to, items, complete, blocks }) => {
          const whole = complete && items.every(({ slots }) => slots?.complete !== false);
          return (
            <>
              <div className="row">
                <h2>
                  {plural(items.length, 'actor')} changed from block {formatCount(from)} to {formatCount(to)}
                </h2>
                <VerdictBadge of={diff} subject="Changes" />
                <span className="row head-actions">
                  {!whole && limit < MAX_CHANGES && <Button onClick={() => setLimit(MAX_CHANGES)}>Read more</Button>}
                  {items.length > 0 && (
                    <ExportButtons name={`changes-${from}-${to}`} rows={() => items.flatMap(exportRows)} />
                  )}
                </span>
              </div>
              <p className="muted small">
                Only what differs was fetched: {plural(blocks, 'IPLD block')}.{' '}
                {!whole && (
                  <strong>
                    There is more: this shows at most {formatCount(limit)} actors, and as many slots of each.
                  </strong>
                )}
              </p>
              {items.length ? (
                <ul className="entries" aria-label="Changed actors">
                  <Some of={items}>{(change) => <Change key={change.id} change={change} from={from} to={to} />}</Some>
                </ul>
              ) : (
                <Empty title="The two states are the same" />
              )}
            </>
          );
        }}
      </WhenVerified>
    </>
  );
}
