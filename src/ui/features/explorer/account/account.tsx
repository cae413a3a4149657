import { lazy, type ReactElement, Suspense } from 'react';
import { useParams } from 'wouter';
import { ethHex } from '../../../../core/bytes.ts';
import {
  type Address,
  addressId,
  checksumEthAddress,
  displayAddress,
  formatAddress,
  parseAddress,
  toEthAddress,
} from '../../../../core/fvm/address.ts';
import { checksumWarnings } from '../../../../core/fvm/checksum.ts';
import type { Proven } from '../../../../core/verdict.ts';
import { parseHeight } from '../../../../node/facade/basics.ts';
import { holderOf, type Profile, readProfile } from '../../../../node/facade/explorer.ts';
import {
  Amount,
  BlockLink,
  Card,
  Fact,
  Facts,
  formatCount,
  Hash,
  Loading,
  Page,
  Stat,
  Stats,
  type Tab,
  Tabs,
  useChecked,
  useQueryParam,
  useSession,
  VerdictBadge,
  WhenVerified,
} from '../../../kit/index.ts';
import { History } from '../../money/history.tsx';
import { Holdings } from '../../money/holdings.tsx';
import { TokenFact } from '../../money/token-fact.tsx';
import { useForeseenAccount, useHistory } from '../../money/use-history.ts';
import { useLabel } from '../parts/address.tsx';
import { inCard } from '../parts/checked.tsx';
import { ParamForm } from '../parts/param-form.tsx';
import { Warnings } from '../parts/warnings.tsx';
import { ContractCode } from './code.tsx';
import { NoteForm } from './note-form.tsx';
import { Storage } from './storage.tsx';

const ReadContract = lazy(async () => ({ default: (await import('../../replay/read-contract.tsx')).ReadContract }));
const WriteContract = lazy(async () => ({ default: (await import('../../replay/write-contract.tsx')).WriteContract }));

const TYPES: Readonly<Record<string, string>> = {
  account: 'Filecoin account',
  ethaccount: 'Ethereum account',
  placeholder: 'Placeholder',
  evm: 'EVM contract',
  multisig: 'Multisig',
};

function typeOf({ actor, type, evm }: Profile): { name: string; hint?: string } {
  if (!actor) return { name: 'None', hint: 'Proven absent from this state' };
  if (evm?.destroyed) return { name: 'Destroyed contract', hint: 'It has no code or storage any more' };
  if (type === 'placeholder') return { name: 'Placeholder', hint: 'It has received funds, and sent nothing yet' };
  return type ? { name: Object.hasOwn(TYPES, type) ? (TYPES[type] as string) : type } : { name: 'Custom actor' };
}

function Spellings({ address }: { address: Address }): ReactElement {
  const eth = toEthAddress(address);
  const isId = addressId(address) !== undefined;
  return (
    <>
      {eth && (
        <Fact label={isId ? 'Masked id' : 'Ethereum'}>
          <Hash value={isId ? ethHex(eth) : checksumEthAddress(eth)} full />
        </Fact>
      )}
      <Fact label={isId ? 'Actor id' : 'Filecoin'}>
        <Hash value={formatAddress(address)} full />
        {isId ? ' ' : <br />}
        <span className="muted">
          <Hash value={formatAddress(address, 't')} full />
        </span>
      </Fact>
    </>
  );
}

function Found({ profile, pinned }: { profile: Proven<Profile>; pinned: boolean }): ReactElement {
  const { height, actor, addresses, evm } = profile.value;
  const forms = addresses.toSorted((a, b) => (b[0] as number) - (a[0] as number));
  // Protocols rise from f0 to f4, so the first is the one that people know it by.
  const primary = forms[0] as Address;
  const label = useLabel(...forms);
  const type = typeOf(profile.value);
  const eth = toEthAddress(primary);
  const history = useHistory(profile.value, pinned);
  const holder = holderOf(addresses);
  const reader = eth && (
    <Suspense fallback={<Loading />}>
      <ReadContract address={ethHex(eth)} height={pinned ? height : undefined} />
    </Suspense>
  );
  const writer = eth && (
    <Suspense fallback={<Loading />}>
      <WriteContract address={ethHex(eth)} />
    </Suspense>
  );
  const contractTabs: Tab[] = [
    { id: 'read', label: 'Read', content: reader },
    { id: 'write', label: 'Write', content: writer },
    { id: 'storage', label: 'Storage', content: <Storage profile={profile} address={primary} /> },
    { id: 'code', label: 'Code', content: <ContractCode profile={profile} address={primary} /> },
  ];
  const tabs: Tab[] = [
    {
      id: 'history',
      label: 'History',
      content: <History of={history} />,
    },
    ...(evm ? contractTabs : []),
    { id: 'label', label: evm ? 'Label, ABI' : 'Label', content: <NoteForm address={primary} isContract={!!evm} /> },
  ];
  return (
    <>
      <Facts>
        {label && <Fact label="Label">{label}</Fact>}
        {evm && holder && <TokenFact address={holder} height={height} />}
      </Facts>
      <Stats>
        <Stat label="Balance">
          <span className="wrap">
            <Amount atto={actor?.balance ?? 0n} />
          </span>
        </Stat>
        <Stat label="Nonce" hint={evm && 'One more than the contracts that it created'}>
          {formatCount(evm?.nonce ?? actor?.nonce ?? 0)}
        </Stat>
        <Stat label="Type" hint={type.hint}>
          {type.name}
        </Stat>
        <Stat label="After block" hint={pinned ? 'A past state' : 'The newest provable state'}>
          <BlockLink height={height} />
        </Stat>
      </Stats>
      {holder && (
        <Holdings
          key={`${holder} ${pinned && height}`}
          holder={holder}
          height={height}
          history={history.answer?.value}
        />
      )}
      <Tabs
        label="Details of the account"
        param="tab"
        tabs={tabs.map((tab) => (['read', 'write'].includes(tab.id) ? tab : inCard(tab)))}
      />
      <Card title="Addresses">
        <Facts>
          {forms.map((address) => (
            <Spellings key={ethHex(address)} address={address} />
          ))}
          {actor && (
            <Fact label="Actor state">
              <Hash value={actor.head.toString()} to={`/state?height=${height}&actor=f0${actor.id}`} />
            </Fact>
          )}
        </Facts>
      </Card>
    </>
  );
}

export default function AccountView(): ReactElement {
  const { chain } = useSession();
  const { address: text = '' } = useParams();
  const [at] = useQueryParam('height');
  useForeseenAccount(text, at);
  const profile = useChecked(
    async () => readProfile(chain, parseAddress(text), at === undefined ? undefined : parseHeight(at)),
    [chain, text, at],
    { live: at === undefined },
  );
  const value = profile?.verdict === 'verified' ? profile.value : undefined;
  const address = value ? displayAddress(value.addresses[0] as Address) : text.slice(0, 130);
  const claim = value && { kind: 'account', args: { address, height: String(value.height) } };
  return (
    <Page
      title={value?.evm ? 'Contract state' : 'Account'}
      badge={<VerdictBadge of={profile} subject={`Account ${address}`} claim={claim} />}
      lead={<Hash value={address} full />}
    >
      <Warnings of={checksumWarnings(text)} />
      <WhenVerified of={profile}>{(_, proven) => <Found profile={proven} pinned={at !== undefined} />}</WhenVerified>
      <ParamForm fields={[{ name: 'height', label: 'After block', placeholder: 'Newest' }]} action="Show" />
    </Page>
  );
}
