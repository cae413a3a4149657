import type { ReactElement } from 'react';
import { parseHex } from '../../../core/bytes.ts';
import type { Member } from '../../../node/facade/finality.ts';
import { accountOfValidator } from '../../../node/facade/finality.ts';
import { Hash, useAsync, useSession } from '../../kit/index.ts';
import { AddressLink } from '../explorer/parts/address.tsx';

/** A validator goes by the account of its key, as in IPC's contracts, or by the user's label on that. */
export function ValidatorLink({ of: { address, ethAddress } }: { of: Omit<Member, 'power'> }): ReactElement {
  return ethAddress ? <AddressLink eth={ethAddress} /> : <Hash value={address} />;
}

/** For where only CometBFT's address is at hand. */
export function ValidatorByAddress({ address, height }: { address: string; height?: number }): ReactElement {
  const { chain } = useSession();
  const { value, failure } = useAsync(
    async () => ({ address, ethAddress: await accountOfValidator(chain, parseHex(address), height) }),
    [chain, address, height],
  );
  if (failure) return <Hash value={address} />;
  return value ? <ValidatorLink of={value} /> : <span data-loading>…</span>;
}
