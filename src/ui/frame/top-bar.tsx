import { memo, type ReactElement } from 'react';
import { Link } from 'wouter';
import { Tag } from '../kit/layout.tsx';
import { Slot } from '../kit/slot.tsx';
import { Age, BlockLink } from '../kit/values.tsx';
import { useHasFeatures, useOptionalSession, useStatus } from '../session/store.ts';
import { PHASES } from './phases.ts';

const LIMB_MARK_PX = 8;

/** Redrawing the search box would cost a frame, also where nothing else has changed. */
const HeaderSlot = memo(() => <Slot name="header" />);

export function TopBar(): ReactElement {
  const session = useOptionalSession();
  const hasFeatures = useHasFeatures();
  const { phase, tip, chainId } = useStatus();
  return (
    <header className="top">
      <div className="top-row">
        <div className="readout">
          <Link href="/networks" className="readout-link readout-network" title="Switch networks">
            {session ? (session.settings.name ?? (chainId ? `Chain ${chainId}` : 'New network')) : 'No network'}
            {session?.demo && <span className="muted"> demo</span>}
          </Link>
          {session && (
            <Link href="/overview" className="readout-link" data-testid="phase" data-phase={phase}>
              <Tag tone={PHASES[phase].tone}>{PHASES[phase].label}</Tag>
            </Link>
          )}
          {tip && (
            <span className="nowrap" data-testid="tip" data-height={tip.height}>
              <span className="muted">Block</span>{' '}
              <strong>
                <BlockLink height={tip.height} />
              </strong>{' '}
              <span className="muted">
                · <Age time={tip.time} />
              </span>
            </span>
          )}
        </div>
        <div className="top-slot">{hasFeatures && <HeaderSlot key={session?.id} />}</div>
      </div>
      <div className="limb" style={{ backgroundPositionX: -((tip?.height ?? 0) % 10) * LIMB_MARK_PX }} />
    </header>
  );
}
