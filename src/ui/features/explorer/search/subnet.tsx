import type { ReactElement } from 'react';
import type { Address } from '../../../../core/fvm/address.ts';
import { formatSubnetId, parentSubnetId, type SubnetId } from '../../../../core/ipc/subnet-id.ts';
import { relate } from '../../../../node/facade/explorer.ts';
import { fendermintParent } from '../../../../node/facade/finality.ts';
import {
  Card,
  Fact,
  Facts,
  Hash,
  LinkButton,
  Page,
  useChecked,
  useSession,
  VerdictBadge,
  WhenVerified,
} from '../../../kit/index.ts';
import { Circulating, Staked } from '../../subnet/holdings.tsx';
import { AddressLink, SubnetLink } from '../parts/address.tsx';

export function SubnetResult({ id }: { id: SubnetId }): ReactElement {
  const { chain } = useSession();
  const text = formatSubnetId(id);
  const relation = useChecked(() => relate(chain, id), [chain, text]);
  const parent = parentSubnetId(id);
  return (
    <Page
      title="Subnet"
      lead={<Hash value={text} full />}
      actions={<LinkButton to="/">Finality and subnet tree</LinkButton>}
    >
      <Card title="Seen from this chain" badge={<VerdictBadge of={relation} subject={`Subnet ${text}`} />}>
        <WhenVerified of={relation}>
          {({ own, sentence, child }) => (
            <Facts>
              <Fact label="Relation">{sentence}</Fact>
              <Fact label="This chain">
                <SubnetLink id={own} />
              </Fact>
              <Fact label="Its parent">{parent ? <SubnetLink id={parent} /> : 'None: it is a root'}</Fact>
              {child && (
                <>
                  <Fact label="Subnet actor">
                    <AddressLink address={id.route.at(-1) as Address} full />
                  </Fact>
                  <Fact label="Stake">
                    <Staked parent={fendermintParent(chain)} child={child} />
                  </Fact>
                  <Fact label="Supply">
                    <Circulating parent={fendermintParent(chain)} child={child} />
                  </Fact>
                </>
              )}
            </Facts>
          )}
        </WhenVerified>
      </Card>
    </Page>
  );
}
