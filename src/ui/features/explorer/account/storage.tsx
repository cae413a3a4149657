import type { ReactElement } from 'react';
import { type Address, displayAddress } from '../../../../core/fvm/address.ts';
import type { Proven } from '../../../../core/verdict.ts';
import { listStorage, type Profile, readSlotPath } from '../../../../node/facade/explorer.ts';
import { useRemembered } from '../../../browser/place.ts';
import {
  Button,
  Fact,
  Facts,
  formatCount,
  Hash,
  plural,
  useChecked,
  useQueryParam,
  useSession,
  VerdictBadge,
  VirtualTable,
  WhenVerified,
} from '../../../kit/index.ts';
import { ExportButtons } from '../parts/export-buttons.tsx';
import { ParamForm } from '../parts/param-form.tsx';
import { Warnings } from '../parts/warnings.tsx';
import { Word, WordReadings, wordHex } from '../parts/word.tsx';

const FIRST_SLOTS = 200;
const MAX_SLOTS = 20_000;

interface StorageProps {
  readonly profile: Proven<Profile>;
  readonly address: Address;
}

/** While this stays the same, so does every slot. */
const storageKey = ({ evm }: Profile): string => `${evm?.storage} ${evm?.destroyed}`;

function OneSlot({ profile, address, path }: StorageProps & { path: string }): ReactElement {
  const { chain } = useSession();
  const word = useChecked(
    () => readSlotPath(chain, address, path, profile.value.height),
    [chain, storageKey(profile.value), path],
  );
  return (
    <WhenVerified of={word}>
      {({ slot, height, value, warnings }) => (
        <>
          <Warnings of={warnings} />
          <Facts>
            <Fact label="Slot">
              <Hash value={wordHex(slot)} full />
            </Fact>
            <Fact label="Value">
              <Hash value={wordHex(value)} full />{' '}
              <VerdictBadge
                of={word}
                subject={`Slot ${path}`}
                claim={{
                  kind: 'account',
                  args: { address: displayAddress(address), height: String(height), slot: wordHex(slot) },
                }}
              />
            </Fact>
            <WordReadings value={value} />
          </Facts>
        </>
      )}
    </WhenVerified>
  );
}

export function Storage({ profile, address }: StorageProps): ReactElement {
  const { chain } = useSession();
  const [path] = useQueryParam('slot');
  const [limit, setLimit] = useRemembered<number>('slots', FIRST_SLOTS);
  const slots = useChecked(() => listStorage(chain, profile, limit), [chain, storageKey(profile.value), limit]);
  return (
    <>
      <ParamForm
        fields={[{ name: 'slot', label: 'Slot or mapping entry', placeholder: '0[0xAddress]', mono: true }]}
        action="Read"
      />
      <p className="muted small">
        A slot's number, then <code>[key]</code> for an entry of a mapping, <code>.data</code> for the elements of an
        array and <code>+n</code> for a later slot. A key is a number, an address, or <code>"text"</code> in quotes.
      </p>
      {path && <OneSlot profile={profile} address={address} path={path} />}
      <WhenVerified of={slots}>
        {({ items, complete }) => (
          <>
            <div className="row">
              <h2>
                {complete
                  ? `${plural(items.length, 'slot')} in use`
                  : `The first ${formatCount(items.length)} slots in use`}
              </h2>
              <VerdictBadge of={slots} subject="Storage" />
              <span className="row head-actions">
                {!complete && limit < MAX_SLOTS && <Button onClick={() => setLimit(10 * limit)}>Read more</Button>}
                <ExportButtons
                  name={`storage-${displayAddress(address)}`}
                  rows={() => items.map(({ slot, value }) => ({ slot: wordHex(slot), value: wordHex(value) }))}
                />
              </span>
            </div>
            <VirtualTable
              label="Storage slots"
              rows={items}
              empty="Every slot is zero"
              columns={[
                { header: 'Slot', cell: ({ slot }) => <Word value={slot} /> },
                { header: 'Value', align: 'right', cell: ({ value }) => <Word value={value} /> },
              ]}
            />
          </>
        )}
      </WhenVerified>
    </>
  );
}
