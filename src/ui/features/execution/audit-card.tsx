import type { ReactElement } from 'react';
import type { AuditStatus } from '../../../node/facade/execution.ts';
import {
  BlockLink,
  Card,
  Checkbox,
  Fact,
  Facts,
  formatCount,
  Loading,
  Notice,
  Problem,
  useSession,
  useTipHeight,
} from '../../kit/index.ts';
import { AddBlocks, lacksBlocks } from './add-blocks.tsx';
import { switchAudit, useAudit } from './setup.ts';

function Reach({
  status: { first, last, matched, mismatched, skipped },
}: {
  status: AuditStatus;
}): ReactElement | null {
  const tip = useTipHeight() ?? 0;
  if (first === undefined || last === undefined) return null;
  // What the tip did is proven only by the header after it.
  const behind = tip - 1 - last;
  return (
    <Facts>
      <Fact label="Re-executed">
        <BlockLink height={first} /> to <BlockLink height={last} />
        {behind > 0 && <span className="muted">, with {formatCount(behind)} to go</span>}
      </Fact>
      <Fact label="Matched">
        {formatCount(matched)} of {formatCount(matched + mismatched + skipped)}
      </Fact>
    </Facts>
  );
}

export default function AuditCard(): ReactElement {
  const session = useSession();
  const { on, status } = useAudit();
  const { mismatch, skip, obstacle } = status ?? {};
  return (
    <Card
      title="Audit"
      lead="Signatures show what the validators agreed on. Running their blocks here shows that they ran them rightly."
    >
      <div className="stack">
        <Checkbox
          label="Re-execute every new block"
          checked={on}
          onChange={(checked) => switchAudit(session, checked)}
        />
        {on && !obstacle && status?.last === undefined && <Loading>Running the first block…</Loading>}
        {status && <Reach status={status} />}
        {mismatch && (
          <Problem
            failure={mismatch.failure}
            actions={
              <span>
                See block <BlockLink height={mismatch.height} />
              </span>
            }
          />
        )}
        {skip && (
          <Notice tone="warn" title={`Blocks that could not be run: ${formatCount(status?.skipped ?? 0)}`}>
            The latest is <BlockLink height={skip.height} />. {skip.failure.message}
          </Notice>
        )}
        {obstacle && <Problem failure={obstacle} />}
        {lacksBlocks(obstacle?.reason) && <AddBlocks onAdded={() => status?.last ?? switchAudit(session, true)} />}
      </div>
    </Card>
  );
}
