import type { ReactElement } from 'react';
import { numericChainId } from '../../../core/ipc/eth-transaction.ts';
import { requireKnownState, versionSteps, versionWarnings } from '../../../core/ipc/upgrades.ts';
import { failureOf } from '../../../core/verdict.ts';
import {
  Button,
  LinkButton,
  Notice,
  Problem,
  useAction,
  useChecked,
  useSession,
  useTipHeight,
} from '../../kit/index.ts';
import { changePlan, usePlan } from './plan.ts';

export default function UnknownVersionBanner(): ReactElement | null {
  const session = useSession();
  const plan = usePlan();
  const tip = useTipHeight();
  const header = useChecked(() => session.chain.tip(), [session], { live: true });
  const declare = useAction((_, version: bigint) =>
    changePlan(session, { ...plan, knownVersions: [...plan.knownVersions, version] }),
  );
  try {
    requireKnownState(plan, tip ?? 0);
  } catch (error) {
    return (
      <Notice tone="warn" title="State is frozen" actions={<LinkButton to="/upgrades">See the schedule</LinkButton>}>
        {failureOf(error).message}
      </Notice>
    );
  }
  const newest = header?.verdict === 'verified' ? header.value.header : undefined;
  // A chain whose id is no number runs no Fendermint, and has no state to read.
  const [warning] = newest && numericChainId(newest.chainId) ? versionWarnings(plan, versionSteps(newest)) : [];
  if (declare.failure) return <Problem failure={declare.failure} />;
  if (!newest || !warning) return null;
  return (
    <Notice
      tone="warn"
      title="An app version that Sextant does not know"
      actions={<Button onClick={() => declare.run(newest.appVersion)}>Mark as known</Button>}
    >
      {warning.message} If its operators say so too, mark the version as known.
    </Notice>
  );
}
