import type { ReactElement } from 'react';
import type { Message } from '../../../../core/ipc/chain-message.ts';
import type { Proven } from '../../../../core/verdict.ts';
import { type Receipt, readFee } from '../../../../node/facade/explorer.ts';
import { Amount, Fact, Facts, formatCount, useChecked, useSession } from '../../../kit/index.ts';
import { CheckedFact } from '../parts/checked.tsx';
import { percent } from '../parts/percent.ts';

interface FeeProps {
  readonly height: number;
  readonly message: Message;
  readonly receipt: Proven<Receipt>;
}

/** All in one unit, so that the parts can be added up by eye. */
function Share({ label, atto, children }: { label: string; atto: bigint; children: string }): ReactElement {
  return (
    <Fact label={label}>
      <Amount atto={atto} unit="nanoFIL" />
      <div className="muted small">{children}</div>
    </Fact>
  );
}

function Price({ label, atto }: { label: string; atto: bigint }): ReactElement {
  return (
    <Fact label={label}>
      <Amount atto={atto} unit="attoFIL" /> <span className="muted small">a unit</span>
    </Fact>
  );
}

export function Fee({ height, message, receipt }: FeeProps): ReactElement {
  const { chain } = useSession();
  const fee = useChecked(() => readFee(chain, height, message, receipt), [chain, receipt]);
  return (
    <div className="columns top-aligned">
      <Facts>
        <CheckedFact label="Fee paid" of={fee}>
          {({ total }) => (
            <strong>
              <Amount atto={total} unit="nanoFIL" />
            </strong>
          )}
        </CheckedFact>
        {fee?.verdict === 'verified' && (
          <>
            <Share label="Burnt" atto={fee.value.baseFeeBurn}>
              The base fee on the gas used
            </Share>
            <Share label="Overestimation" atto={fee.value.overestimationBurn}>
              Burnt, for a limit far above the gas used
            </Share>
            <Share label="Tip" atto={fee.value.tip}>
              To the proposer, on the whole limit
            </Share>
            <Share label="Refunded" atto={fee.value.refund}>
              The rest of the limit times the cap
            </Share>
          </>
        )}
      </Facts>
      <Facts>
        <CheckedFact label="Gas used" of={receipt}>
          {({ gasUsed }) => `${formatCount(gasUsed)} (${percent(gasUsed, message.gasLimit)} of the limit)`}
        </CheckedFact>
        <Fact label="Gas limit">{formatCount(message.gasLimit)}</Fact>
        {fee?.verdict === 'verified' && <Price label="Base fee" atto={fee.value.baseFee} />}
        <Price label="Fee cap" atto={message.gasFeeCap} />
        <Price label="Premium" atto={message.gasPremium} />
      </Facts>
    </div>
  );
}
