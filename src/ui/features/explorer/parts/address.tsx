import type { ReactElement } from 'react';
import { parseHex } from '../../../../core/bytes.ts';
import { type Address, displayAddress, fromEthAddress } from '../../../../core/fvm/address.ts';
import { formatSubnetId, type SubnetId } from '../../../../core/ipc/subnet-id.ts';
import { Hash } from '../../../kit/index.ts';
import { useNotes } from './notes.ts';

/** What Fendermint's genesis creates on every chain. */
const WELL_KNOWN: ReadonlyMap<string, string> = new Map([
  ['f00', 'System'],
  ['f01', 'Init'],
  ['f02', 'Reward'],
  ['f03', 'Cron'],
  ['f010', 'Address manager'],
  ['f048', 'Chain metadata'],
  ['f064', 'Gateway'],
  ['f065', 'Registry'],
  ['f098', 'Gas market'],
  ['f099', 'Burnt funds'],
  ['0x77aa40b105843728088c0132e43fc44348881da8', 'Gateway'],
  ['0x74539671a1d2f1c8f200826baba665179f53a1b7', 'Registry'],
]);

/** The user's label on any form of an account, or the host's, or else the name of one of Fendermint's own actors. */
export function useLabel(...forms: readonly Address[]): string | undefined {
  const texts = forms.map(displayAddress);
  const noted = useNotes().find(({ address }) => texts.includes(address));
  return noted?.label ?? texts.map((text) => WELL_KNOWN.get(text)).find(Boolean);
}

type AddressLinkProps = ({ readonly address: Address } | { readonly eth: Uint8Array | string }) & {
  /** Shows the whole address, and its label beside it. */
  readonly full?: boolean;
  readonly copy?: boolean;
  /** Links to the account as it was after this block. */
  readonly height?: number;
};

export function AddressLink({ full, copy, height, ...given }: AddressLinkProps): ReactElement {
  const address =
    'address' in given
      ? given.address
      : fromEthAddress(typeof given.eth === 'string' ? parseHex(given.eth) : given.eth);
  const text = displayAddress(address);
  const label = useLabel(address);
  const to = `/address/${text}${height ? `?height=${height}` : ''}`;
  if (!full) return <Hash value={text} to={to} label={label} copy={copy} />;
  return (
    <>
      <Hash value={text} to={to} copy={copy} full /> {label && <span className="muted">{label}</span>}
    </>
  );
}

export function SubnetLink({ id }: { id: SubnetId }): ReactElement {
  const text = formatSubnetId(id);
  return <Hash value={text} to={`/search?${new URLSearchParams({ q: text })}`} full />;
}
