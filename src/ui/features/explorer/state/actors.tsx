import type { ReactElement } from 'react';
import { displayAddress, idAddress } from '../../../../core/fvm/address.ts';
import { listActors } from '../../../../node/facade/explorer.ts';
import { useRemembered } from '../../../browser/place.ts';
import {
  Amount,
  Button,
  formatCount,
  plural,
  useChecked,
  useQueryParam,
  useSession,
  VerdictBadge,
  VirtualTable,
  WhenVerified,
} from '../../../kit/index.ts';
import { AddressLink } from '../parts/address.tsx';
import { ExportButtons } from '../parts/export-buttons.tsx';
import { ParamForm } from '../parts/param-form.tsx';
import { stateHeight } from './height.ts';

const FIRST_ACTORS = 200;
const MAX_ACTORS = 20_000;

export function Actors(): ReactElement {
  const { chain } = useSession();
  const [at] = useQueryParam('height');
  const [limit, setLimit] = useRemembered<number>('actors', FIRST_ACTORS);
  const list = useChecked(async () => listActors(chain, await stateHeight(chain, at), limit), [chain, at, limit]);
  return (
    <>
      <ParamForm
        fields={[{ name: 'height', label: 'After block', placeholder: 'Newest' }]}
        action="Show"
        clears={['path']}
      />
      <WhenVerified of={list}>
        {({ height, items, complete }) => (
          <>
            <div className="row">
              <h2>
                {complete ? plural(items.length, 'actor') : `${formatCount(items.length)} of the actors`} after block{' '}
                {formatCount(height)}
              </h2>
              <VerdictBadge of={list} subject="Actors" />
              <span className="row head-actions">
                {!complete && limit < MAX_ACTORS && <Button onClick={() => setLimit(10 * limit)}>Read more</Button>}
                <ExportButtons
                  name={`actors-${height}`}
                  rows={() =>
                    items.map(({ id, delegated, type, nonce, balance }) => ({
                      id,
                      address: delegated && displayAddress(delegated),
                      type,
                      nonce,
                      balanceAtto: balance,
                    }))
                  }
                />
              </span>
            </div>
            <VirtualTable
              label="Actors"
              rows={items}
              columns={[
                { header: 'Id', wideOnly: true, cell: ({ id }) => String(id) },
                {
                  header: 'Address',
                  cell: ({ id, delegated }) => (
                    <AddressLink address={delegated ?? idAddress(id)} height={height} copy={false} />
                  ),
                },
                { header: 'Type', wideOnly: true, cell: ({ type }) => type ?? 'custom' },
                { header: 'Nonce', align: 'right', wideOnly: true, cell: ({ nonce }) => formatCount(nonce) },
                {
                  header: 'Balance',
                  align: 'right',
                  cell: ({ balance }) => (
                    <span className="wrap">
                      <Amount atto={balance} />
                    </span>
                  ),
                },
              ]}
            />
          </>
        )}
      </WhenVerified>
    </>
  );
}
