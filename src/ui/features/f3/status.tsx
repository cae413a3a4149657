import { type ReactElement, type ReactNode, useEffect, useState, useSyncExternalStore } from 'react';
import { ethHex } from '../../../core/bytes.ts';
import { trustStep } from '../../../core/filecoin/f3/steps.ts';
import type { Decision } from '../../../core/filecoin/f3/types.ts';
import type { Reading } from '../../../core/reading.ts';
import { type Failure, failureOf } from '../../../core/verdict.ts';
import type { ParentBlock } from '../../../node/client/parent.ts';
import type { FilecoinParent } from '../../../node/prove/filecoin/filecoin-parent.ts';
import {
  Card,
  type Column,
  Fact,
  Facts,
  formatCount,
  formatTime,
  Hash,
  Loading,
  Problem,
  Progress,
  Stat,
  Stats,
  Table,
  Tag,
  toFailure,
  VerdictBadge,
} from '../../kit/index.ts';

const REFRESH_MS = 10_000;
const UNFINAL_ROWS = 8;
const FINAL_ROWS = 8;

interface EpochRow {
  readonly epoch: number;
  readonly reading: Reading<ParentBlock | null> | Failure;
}

interface Epochs {
  readonly head?: Reading<ParentBlock>;
  readonly rows?: readonly EpochRow[];
  readonly failure?: Failure;
}

async function readEpochs(parent: FilecoinParent): Promise<Epochs> {
  const [head, final] = await Promise.all([parent.head(), parent.finalHeight()]);
  const down = (top: number, count: number): number[] => Array.from({ length: count }, (_, i) => top - i);
  const { height } = head.value;
  const epochs = [
    ...down(height, Math.min(UNFINAL_ROWS, height - final.value)),
    ...down(final.value, Math.min(FINAL_ROWS, final.value + 1)),
  ];
  return {
    head,
    rows: await Promise.all(
      epochs.map(async (epoch) => ({ epoch, reading: await parent.block(epoch).catch(failureOf) })),
    ),
  };
}

/** Keeps the last outcome on show while the next is read. */
function useEpochs(parent: FilecoinParent, finalEpoch: number | undefined): Epochs {
  const [epochs, setEpochs] = useState<Epochs>({});
  useEffect(() => {
    if (finalEpoch === undefined) return;
    let wanted = true;
    const read = async (): Promise<void> => {
      const next = await readEpochs(parent).catch((error) => ({ failure: toFailure(error) }));
      if (wanted) setEpochs(next);
    };
    const timer = setInterval(read, REFRESH_MS);
    void read();
    return () => {
      wanted = false;
      clearInterval(timer);
    };
  }, [parent, finalEpoch]);
  return epochs;
}

const blockOf = ({ reading }: EpochRow): ParentBlock | null | undefined =>
  'value' in reading ? reading.value : undefined;

function standingOf({ reading }: EpochRow): ReactNode {
  if (reading.verdict === 'verified') return 'Final';
  return 'value' in reading ? 'May be reorganised' : 'Not known';
}

const EPOCH_COLUMNS: readonly Column<EpochRow>[] = [
  { header: 'Epoch', cell: ({ epoch }) => formatCount(epoch) },
  {
    header: 'Tipset',
    cell(row) {
      const block = blockOf(row);
      return block ? <Hash value={ethHex(block.hash)} copy={false} /> : block === null && <Tag>Null round</Tag>;
    },
  },
  { header: 'Time', wideOnly: true, cell: (row) => blockOf(row) && formatTime((blockOf(row) as ParentBlock).time) },
  {
    header: 'Finality',
    cell: (row) => (
      <>
        <VerdictBadge of={row.reading} subject={`Epoch ${row.epoch}`} compact /> {standingOf(row)}
      </>
    ),
  },
];

const DECISION_COLUMNS: readonly Column<Decision>[] = [
  { header: 'Instance', cell: ({ instance }) => formatCount(instance) },
  { header: 'Final epoch', cell: ({ chain }) => formatCount(chain.at(-1)?.epoch ?? 0) },
  {
    header: 'Signed power',
    align: 'right',
    cell: (row) => `${((100 * row.signedPower) / row.totalPower).toFixed(2)}%`,
  },
  {
    header: 'Signers',
    align: 'right',
    wideOnly: true,
    cell: (row) => `${formatCount(row.signers)} of ${formatCount(row.participants)}`,
  },
  { header: 'Power changes', align: 'right', wideOnly: true, cell: ({ powerChanges }) => formatCount(powerChanges) },
];

export function F3Status({ parent, actions }: { parent: FilecoinParent; actions?: ReactNode }): ReactElement {
  const { trust, watch, status } = parent.f3 as NonNullable<FilecoinParent['f3']>;
  const { final, claimedInstance = 0, caughtUp, problem, recent } = useSyncExternalStore(watch, status);
  const { head, rows, failure } = useEpochs(parent, caughtUp ? final?.value.epoch : undefined);
  const done = final ? final.value.instance + 1 - trust.instance : 0;
  return (
    <>
      <Card title={`Network ${trust.network}`} actions={actions}>
        {problem && <Problem failure={problem} />}
        <Stats>
          <Stat label="Final epoch">
            {final ? formatCount(final.value.epoch) : '–'}{' '}
            {final && <VerdictBadge of={final} subject="The final epoch" compact />}
          </Stat>
          <Stat
            label="Certificate"
            hint={
              caughtUp
                ? 'The newest that a source has'
                : claimedInstance
                  ? `of ${formatCount(claimedInstance)} claimed`
                  : undefined
            }
          >
            {final ? formatCount(final.value.instance) : '–'}
          </Stat>
          <Stat label="Head" hint={head && head.verdict !== 'verified' && 'Not final yet'}>
            {head ? formatCount(head.value.height) : '–'}{' '}
            {head && <VerdictBadge of={head} subject="The head" compact />}
          </Stat>
        </Stats>
        {!caughtUp && !problem && (
          <Progress
            label="Certificates verified"
            value={claimedInstance ? done : undefined}
            max={claimedInstance + 1 - trust.instance}
          />
        )}
        <Facts>
          <Fact label="Trust root">
            <Hash value={trust.powerTable} />
            <p className="small muted">{trustStep(trust).message}</p>
          </Fact>
        </Facts>
      </Card>
      {caughtUp && final && (
        <Card title="Newest epochs">
          {failure && <Problem failure={failure} />}
          {rows && <Table label="Newest epochs" columns={EPOCH_COLUMNS} rows={rows} rowKey={({ epoch }) => epoch} />}
          {!rows && !failure && <Loading />}
        </Card>
      )}
      <Card title="Verified certificates">
        <Table
          label="Verified certificates"
          columns={DECISION_COLUMNS}
          rows={recent}
          empty="None since this page opened"
        />
      </Card>
    </>
  );
}
