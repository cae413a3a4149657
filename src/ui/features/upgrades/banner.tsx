import type { ReactElement } from 'react';
import { requireKnownState } from '../../../core/ipc/upgrades.ts';
import { failureOf } from '../../../core/verdict.ts';
import { LinkButton, Notice, useTipHeight } from '../../kit/index.ts';
import { usePlan } from './plan.ts';

export default function UnknownVersionBanner(): ReactElement | null {
  const plan = usePlan();
  const tip = useTipHeight();
  try {
    requireKnownState(plan, tip ?? 0);
    return null;
  } catch (error) {
    return (
      <Notice tone="warn" title="State is frozen" actions={<LinkButton to="/upgrades">See the schedule</LinkButton>}>
        {failureOf(error).message}
      </Notice>
    );
  }
}
