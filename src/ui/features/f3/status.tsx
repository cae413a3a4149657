import { type ReactElement, type ReactNode, useEffect, useState, useSyncExternalStore } from 'react';
import { ethHex } from '../../../core/bytes.ts';
import { trustStep } from '../../../core/filecoin/f3/steps.ts';
import type { Decision } from '../../../core/filecoin/f3/types.ts';
import { hasValue, orFailure, type Reading } from '../../../core/reading.ts';
import { type Failure, failureOf } from '../../../core/verdict.ts';
import { basisOf, type Certified, FINAL_BY, type ParentBlock } from '../../../node/facade/basics.ts';
import type { F3Client, FilecoinParent } from '../../../node/facade/filecoin.ts';
import {
  Card,
  type Column,
  Fact,
  Facts,
  formatAge,
  formatCount,
  formatTime,
  Hash,
  Loading,
  Problem,
  Stat,
  Stats,
  Table,
  Tag,
  toFailure,
  useNow,
  VerdictBadge,
} from '../../kit/index.ts';
import { CatchUpProgress } from './progress.tsx';

const REFRESH_MS = 10_000;
const UNFINAL_ROWS = 8;
const FINAL_ROWS = 8;

interface EpochRow {
  readonly epoch: number;
  readonly reading: Reading<ParentBlock | null> | Failure;
}

interface Epochs {
  readonly head?: Reading<ParentBlock>;
  readonly final?: Reading<number> | Failure;
  readonly certified?: Reading<Certified> | Failure;
  readonly rows?: readonly EpochRow[];
  readonly failure?: Failure;
}

async function readEpochs(parent: FilecoinParent): Promise<Epochs> {
  const [head, final, certified] = await Promise.all([
    parent.head(),
    orFailure(parent.finalHeight()),
    orFailure(parent.certified()),
  ]);
  const down = (top: number, count: number): number[] => Array.from({ length: count }, (_, i) => top - i);
  const { height } = head.value;
  const top = hasValue(final) ? final.value : -1;
  const epochs = [...down(height, Math.min(UNFINAL_ROWS, height - top)), ...down(top, Math.min(FINAL_ROWS, top + 1))];
  return {
    head,
    final,
    certified,
    rows: await Promise.all(
      epochs.map(async (epoch) => ({ epoch, reading: await parent.block(epoch).catch(failureOf) })),
    ),
  };
}

/** Keeps the last outcome on show while the next is read. */
function useEpochs(parent: FilecoinParent, certifiedEpoch: number | undefined): Epochs {
  const [epochs, setEpochs] = useState<Epochs>({});
  useEffect(() => {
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
  }, [parent, certifiedEpoch]);
  return epochs;
}

const blockOf = ({ reading }: EpochRow): ParentBlock | null | undefined =>
  'value' in reading ? reading.value : undefined;

function standingOf({ reading }: EpochRow): ReactNode {
  if (reading.verdict === 'verified') return basisOf(reading) === 'subnet' ? 'Final for the subnet' : 'Final';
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

const NO_F3: ReturnType<F3Client['status']> = { caughtUp: false, recent: [] };

export function F3Status({ parent, actions }: { parent: FilecoinParent; actions?: ReactNode }): ReactElement {
  const { f3 } = parent;
  const status = useSyncExternalStore(f3?.watch ?? (() => () => {}), f3?.status ?? (() => NO_F3));
  const { head, final, certified, rows, failure } = useEpochs(
    parent,
    f3?.catchUp() ? undefined : status.final?.value.epoch,
  );
  const now = useNow();
  const figure = <T,>(
    reading: Reading<T> | Failure | undefined,
    subject: string,
    pick: (value: T) => number,
  ): ReactNode => (
    <>
      {hasValue(reading) ? formatCount(pick(reading.value)) : '–'}{' '}
      {reading && <VerdictBadge of={reading} subject={subject} compact />}
    </>
  );
  return (
    <>
      <Card title={f3 ? `Network ${f3.trust.network}` : 'Filecoin'} actions={actions}>
        <Stats>
          <Stat label="Final epoch" hint={hasValue(final) && `By ${FINAL_BY[basisOf(final)]}`}>
            {figure(final, 'The final epoch', (epoch) => epoch)}
          </Stat>
          <Stat
            label="Newest certificate"
            hint={
              hasValue(certified) &&
              `For epoch ${formatCount(certified.value.height)}, ${formatAge(certified.value.time, now)}`
            }
          >
            {figure(certified, 'The newest certificate', ({ instance }) => instance)}
          </Stat>
          <Stat label="Head" hint={head && head.verdict !== 'verified' && 'Not final yet'}>
            {figure(head, 'The head', ({ height }) => height)}
          </Stat>
        </Stats>
        {f3 && <CatchUpProgress f3={f3} />}
        <Facts>
          <Fact label="Trust root">
            {f3 ? <Hash value={f3.trust.powerTable} /> : 'None for F3'}
            <p className="small muted">
              {f3
                ? trustStep(f3.trust).message
                : "Add one in the network's settings, and Filecoin's own signatures prove what is final."}
            </p>
          </Fact>
        </Facts>
      </Card>
      <Card title="Newest epochs">
        {failure && <Problem failure={failure} />}
        {rows && <Table label="Newest epochs" columns={EPOCH_COLUMNS} rows={rows} rowKey={({ epoch }) => epoch} />}
        {!rows && !failure && <Loading />}
      </Card>
      {f3 && (
        <Card title="Verified certificates">
          <Table
            label="Verified certificates"
            columns={DECISION_COLUMNS}
            rows={status.recent}
            empty="None since this page opened"
          />
        </Card>
      )}
    </>
  );
}
