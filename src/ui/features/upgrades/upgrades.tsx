import type { ReactElement } from 'react';
import { NO_UPGRADES, type Upgrade, type UpgradePlan } from '../../../core/ipc/upgrades.ts';
import { describeOutcome, readUpgrades, stageOf, type UpgradeReport } from '../../../node/facade/explorer.ts';
import {
  Button,
  Card,
  Checkbox,
  type Column,
  formatCount,
  formatDuration,
  Notice,
  Page,
  plural,
  Stat,
  Stats,
  Table,
  Tag,
  type Tone,
  useChecked,
  useSession,
  useStatus,
  VerdictBadge,
  WhenVerified,
} from '../../kit/index.ts';
import { useUndo } from '../../kit/undo.tsx';
import { LoadSchedule } from './load-schedule.tsx';
import { changePlan, usePlan } from './plan.ts';

const STAGES: Readonly<Record<ReturnType<typeof stageOf>, readonly [label: string, tone: Tone]>> = {
  upcoming: ['Upcoming', 'info'],
  due: ['Due now', 'warn'],
  'on-time': ['On time', 'good'],
  early: ['Early', 'warn'],
  missed: ['Missed', 'bad'],
  unchecked: ['Not compared', 'neutral'],
};

function Stage({ report, tip }: { report: UpgradeReport; tip: number }): ReactElement {
  const [label, tone] = STAGES[stageOf(report, tip)];
  return (
    <span className="row">
      <Tag tone={tone}>{label}</Tag>
      {report.outcome && (
        <VerdictBadge of={report.outcome} subject={`The upgrade at block ${report.upgrade.height}`} compact />
      )}
    </span>
  );
}

function Countdown({ next }: { next: UpgradeReport | undefined }): ReactElement {
  const { blockIntervalMs, phase } = useStatus();
  if (phase === 'frozen') {
    return (
      <Stat label="Next upgrade" tone="warn" hint="The chain waits for its nodes to run the new software">
        Frozen for it
      </Stat>
    );
  }
  const time =
    next && blockIntervalMs && `about ${formatDuration(next.blocksLeft * blockIntervalMs)} at the present pace`;
  return (
    <Stat label="Next upgrade" hint={time || undefined}>
      {next ? `in ${plural(next.blocksLeft, 'block')}` : 'None scheduled'}
    </Stat>
  );
}

interface ScheduleProps {
  readonly reports: readonly UpgradeReport[];
  readonly tip: number;
  /** `lost` says what the change takes away. */
  readonly onChange: (plan: UpgradePlan, lost?: string) => void;
}

function Schedule({ reports, tip, onChange }: ScheduleProps): ReactElement {
  const plan = usePlan();
  const declare = (version: bigint, known: boolean): void =>
    onChange({
      ...plan,
      knownVersions: [...plan.knownVersions.filter((other) => other !== version), ...(known ? [version] : [])],
    });
  const columns: Column<UpgradeReport>[] = [
    { header: 'Height', cell: ({ upgrade }) => formatCount(upgrade.height) },
    { header: 'App version', cell: ({ upgrade }) => String(upgrade.appVersion) },
    { header: 'CometBFT', wideOnly: true, cell: ({ upgrade }) => upgrade.cometbftVersion },
    { header: 'Kind', wideOnly: true, cell: ({ upgrade }) => (upgrade.required ? 'Required' : 'Optional') },
    { header: 'By the headers', cell: (report) => <Stage report={report} tip={tip} /> },
  ];
  const unknown = plan.upgrades.filter(({ required, appVersion }) => required && appVersion > 0n);
  return (
    <Card
      title="Schedule"
      actions={<Button onClick={() => onChange(NO_UPGRADES, 'The schedule was removed.')}>Remove</Button>}
    >
      <Table label="Upgrades" columns={columns} rows={reports} />
      {reports.map(
        ({ upgrade, outcome }) =>
          outcome?.verdict === 'verified' &&
          outcome.value !== 'on-time' && (
            <Notice key={upgrade.height} tone="warn" title={`Block ${formatCount(upgrade.height)}`}>
              {describeOutcome(outcome.value)}
            </Notice>
          ),
      )}
      {unknown.length > 0 && (
        <p className="small muted">
          A required upgrade may change how state is stored, so Sextant stops reading state there. Tick a version if its
          operators say that the form is unchanged.
        </p>
      )}
      {unknown.map(({ appVersion }) => (
        <Checkbox
          key={appVersion}
          label={`Read state under app version ${appVersion}`}
          checked={plan.knownVersions.includes(appVersion)}
          onChange={(known) => declare(appVersion, known)}
        />
      ))}
    </Card>
  );
}

export default function Upgrades(): ReactElement {
  const session = useSession();
  const plan = usePlan();
  const checked = useChecked(() => readUpgrades(session.chain, plan), [plan.upgrades], { live: true });
  const [change, undo] = useUndo();
  const changeTo = (next: UpgradePlan, lost?: string): void =>
    change({ lost, apply: () => changePlan(session, next), undo: () => changePlan(session, plan) });
  const load = (upgrades: readonly Upgrade[]): void =>
    changeTo({ ...plan, upgrades }, plan.upgrades.length ? 'The earlier schedule was replaced.' : undefined);
  return (
    <Page title="Upgrades" lead="The operators' schedule, held against the app version in verified headers.">
      <WhenVerified of={checked}>
        {({ height, appVersion, reports }) => (
          <>
            <Stats>
              <Stat label="App version" hint={`in header ${formatCount(height)}`}>
                {String(appVersion)} <VerdictBadge of={checked} subject="The app version" compact />
              </Stat>
              <Countdown next={reports.find(({ blocksLeft }) => blocksLeft > 0)} />
            </Stats>
            {reports.length > 0 && <Schedule reports={reports} tip={height} onChange={changeTo} />}
          </>
        )}
      </WhenVerified>
      {undo}
      <LoadSchedule current={plan.upgrades} onLoad={load} />
    </Page>
  );
}
