import type { ReactElement } from 'react';
import { formatSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { readLegacyLink } from '../../../node/prove/finality/legacy.ts';
import { readLegacyFigures } from '../../../node/prove/finality/legacy-figures.ts';
import { readRootFinal } from '../../../node/prove/finality/levels.ts';
import { BlockLink, Card, Facts, useChecked, useSession } from '../../kit/index.ts';
import { useReport } from '../finality/report-store.ts';
import { linkOf, parentOf, requireParent, watchedOf } from '../finality/watched.ts';
import { KindCard, Trait } from './kind-card.tsx';

function UpTo({ height }: { height: number | undefined }): ReactElement {
  if (!height) return <>{height === 0 ? 'no block yet' : 'not known'}</>;
  return (
    <>
      up to block <BlockLink height={height} />
    </>
  );
}

/** The parent is a subnet too, so its blocks climb a ladder of their own. */
function RootFinal(): ReactElement {
  const session = useSession();
  const final = useChecked(async () => readRootFinal(await linkOf(session), session.relatives), [session], {
    live: true,
  });
  return (
    <Trait label="Final in the root" of={final}>
      {(height) => <UpTo height={height} />}
    </Trait>
  );
}

function LegacyCard({ id }: { id: SubnetId }): ReactElement {
  const session = useSession();
  const figures = useChecked(
    async () => readLegacyFigures(await readLegacyLink(session.chain, requireParent(session), id)),
    [session, formatSubnetId(id)],
    { live: true },
  );
  return (
    <Card
      title="As the parent holds it"
      lead="This release serves no state. Its checkpoints on the parent name its blocks by hash, and those are compared."
    >
      <Facts>
        <Trait label="Submitted" of={figures}>
          {({ submitted, checkpointDue }) => (
            <>
              <UpTo height={submitted} />
              {checkpointDue > submitted && <span className="muted">; checkpoint {checkpointDue} is due</span>}
            </>
          )}
        </Trait>
        <Trait label="Parent-final" of={figures}>
          {({ parentFinal }) => <UpTo height={parentFinal} />}
        </Trait>
      </Facts>
    </Card>
  );
}

export default function HomeCards(): ReactElement {
  const session = useSession();
  const subnet = useReport()?.subnet;
  const own = subnet?.verdict === 'verified' ? subnet.value.id : undefined;
  const isLegacy = subnet?.verdict === 'unverified' && subnet.reason === 'legacy-app-hash';
  const named = isLegacy ? watchedOf(session).subnetId : undefined;
  const hasParent = parentOf(session) !== undefined;
  return (
    <>
      {hasParent && named && named.route.length > 0 && <LegacyCard id={named} />}
      <KindCard>{hasParent && own && own.route.length > 1 && <RootFinal />}</KindCard>
    </>
  );
}
