import type { ReactElement } from 'react';
import type { PowerChange } from '../../../core/ipc/validator-storage.ts';
import { Hash, Power } from '../../kit/index.ts';
import { AddressLink } from '../explorer/parts/address.tsx';

export function ChangeLine({ change }: { change: PowerChange }): ReactElement {
  return (
    <span>
      <AddressLink eth={change.validator} copy={false} />{' '}
      {change.kind === 'key' ? (
        <>
          sets its key to <Hash value={change.key} />
        </>
      ) : change.power ? (
        <>
          goes to a power of <Power power={change.power} />
        </>
      ) : (
        'leaves'
      )}
    </span>
  );
}
