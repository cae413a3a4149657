import type { ReactElement } from 'react';
import { upperHex } from '../../../core/bytes.ts';
import type { TrustRoot } from '../../../node/facade/basics.ts';
import {
  Card,
  Fact,
  Facts,
  formatCount,
  formatDuration,
  formatTime,
  Hash,
  plural,
  useSession,
  useStatus,
  VerdictBadge,
} from '../../kit/index.ts';
import type { Origin } from '../../session/saved-networks.ts';
import { describeOrigin } from '../networks/origin.tsx';

function Root({ trust, origin }: { trust: TrustRoot; origin: Origin }): ReactElement {
  return (
    <>
      Block {formatCount(trust.height)}, <Hash value={upperHex(trust.hash)} />
      <p className="small muted">{describeOrigin(origin)}</p>
    </>
  );
}

export function TrustCard(): ReactElement {
  const { chain, parent, parentView, origin, parentOrigin, derivation, pool, subnetId, settings } = useSession();
  const { trustedUntil } = useStatus();
  const { workers } = pool.stats();
  const signatures = workers.reduce((sum, worker) => sum + worker.wasmSignatures, 0);
  return (
    <Card title="Trust" lead="All that Sextant takes on trust. Everything else is checked against it.">
      <Facts>
        <Fact label="Trust root">
          <Root trust={chain.trust} origin={origin} />
          {derivation && <VerdictBadge of={derivation} subject="The subnet's root" />}
        </Fact>
        {parent && (
          <Fact label="Parent's root">
            <Root trust={parent.trust} origin={parentOrigin} />
          </Fact>
        )}
        {settings.parentF3 && (
          <Fact label="Parent's F3 root">
            <Hash value={settings.parentF3} full />
            <p className="small muted">{describeOrigin(parentOrigin)}</p>
          </Fact>
        )}
        {parentView?.kind === 'f3' && (
          <Fact label="Parent's anchor">
            The last Filecoin tipset that the subnet took as final
            <p className="small muted">
              {settings.parentF3 ? 'While F3 is behind or stalled, what' : 'What'} is proven of the parent rests on the
              subnet's validators, not on Filecoin's.
            </p>
          </Fact>
        )}
        {subnetId && (
          <Fact label="Subnet id, as given">
            <Hash value={subnetId} full />
          </Fact>
        )}
        {trustedUntil !== undefined && (
          <Fact label="Lasts until">
            {formatTime(trustedUntil)}
            <p className="small muted">
              That is {formatDuration(chain.trustingPeriodMs)} after the newest verified block, so each block extends
              it.
            </p>
          </Fact>
        )}
        <Fact label="Signatures">
          {signatures
            ? `${formatCount(signatures)} checked by WASM in ${plural(workers.length, 'worker')}`
            : 'None checked since the page opened'}
        </Fact>
      </Facts>
    </Card>
  );
}
