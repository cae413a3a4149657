import type { ReactElement } from 'react';
import { Link } from 'wouter';
import { selectorOf, signatureOf } from '../../../../core/abi/entries.ts';
import { ethHex } from '../../../../core/bytes.ts';
import { type Address, toEthAddress } from '../../../../core/fvm/address.ts';
import type { Proven } from '../../../../core/verdict.ts';
import { type Profile, readContractCode } from '../../../../node/facade/explorer.ts';
import { Fact, Facts, Hash, plural, Table, useChecked, useSession } from '../../../kit/index.ts';
import { useAbis } from '../parts/abis.ts';
import { CheckedFact } from '../parts/checked.tsx';
import { RawBytes } from '../parts/decoded.tsx';
import { ProxyFacts } from '../parts/proxy.tsx';
import { SourceCheck } from './source-check.tsx';

export function ContractCode({ profile, address }: { profile: Proven<Profile>; address: Address }): ReactElement {
  const { chain } = useSession();
  const abis = useAbis();
  const { evm } = profile.value;
  const code = useChecked(() => readContractCode(chain, profile), [chain, `${evm?.bytecode} ${evm?.destroyed}`]);
  const bytes = code?.verdict === 'verified' ? code.value : undefined;
  const eth = toEthAddress(address) ?? new Uint8Array(20);
  const matches = abis.abisOf(eth, bytes).map(({ name }) => name);
  const functions = abis.functionsOf(eth, bytes);
  return (
    <>
      <Facts>
        {evm && !evm.destroyed && (
          <Fact label="Code hash">
            <Hash value={ethHex(evm.codeHash)} full />
          </Fact>
        )}
        <CheckedFact label="Size" of={code}>
          {({ length }) => plural(length, 'byte')}
        </CheckedFact>
        <ProxyFacts address={ethHex(eth)} height={profile.value.height} />
        <Fact label="Looks like">
          {matches.join(', ') || 'No known ABI'}{' '}
          <span className="muted small">
            A guess from the selectors in its code. <Link href="/abis">Add an ABI</Link>
          </span>
        </Fact>
        <Fact label="Source">
          Not part of the proof.{' '}
          <span className="muted small">
            “Verified” means that this code is on the chain, not that it is safe. A source can be compared with it
            below.
          </span>
        </Fact>
      </Facts>
      {evm && bytes && bytes.length > 0 && (
        <SourceCheck key={ethHex(eth) + ethHex(evm.codeHash)} code={bytes} address={ethHex(eth)} />
      )}
      {bytes && <RawBytes bytes={bytes} what="code" />}
      {functions.length > 0 && (
        <Table
          label="Functions"
          rows={functions}
          columns={[
            { header: 'Function', cell: (entry) => <code>{signatureOf(entry)}</code> },
            {
              header: 'Selector',
              cell: (entry) => <code className="nowrap">{selectorOf(entry)}</code>,
              wideOnly: true,
            },
            { header: 'Kind', cell: (entry) => entry.stateMutability },
          ]}
        />
      )}
    </>
  );
}
