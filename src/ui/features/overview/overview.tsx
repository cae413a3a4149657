import type { ReactElement } from 'react';
import { Link } from 'wouter';
import { countHeights } from '../../../node/facade/basics.ts';
import { PHASES } from '../../frame/phases.ts';
import {
  Age,
  BlockLink,
  Card,
  Empty,
  formatCount,
  formatDuration,
  Page,
  plural,
  Slot,
  Stat,
  Stats,
  useChecked,
  useSession,
  useStatus,
  useTipHeight,
  VerdictBadge,
} from '../../kit/index.ts';
import { useHistory } from '../../session/history.ts';
import { BlockTable } from '../blocks/block-table.tsx';
import { PaceChart } from './pace-chart.tsx';
import { Sources } from './sources.tsx';
import { TrustCard } from './trust-card.tsx';

const LATEST_BLOCKS = 6;

function Headline(): ReactElement {
  const { chain } = useSession();
  const { phase, sources, verified, blockIntervalMs, claimedHeight, tip: newest } = useStatus();
  const tip = useChecked(async () => chain.lightBlock((await chain.tip()).value.header.height), [chain], {
    live: true,
  });
  const block = tip?.verdict === 'verified' ? tip.value : undefined;
  const answering = sources.filter(({ state }) => state === 'ok').length;
  const behind = (claimedHeight ?? 0) - (newest?.height ?? 0);
  const claim = block && { kind: 'header', args: { height: String(block.header.height) } };
  return (
    <Stats>
      <Stat
        label="Status"
        tone={PHASES[phase].tone}
        hint={
          phase === 'syncing' && behind > 0
            ? `${plural(behind, 'block')} behind what sources claim`
            : `${answering} of ${plural(sources.length, 'source')} answering`
        }
      >
        {PHASES[phase].label}
      </Stat>
      <Stat label="Tip" hint={block && <Age time={block.header.time} />}>
        {block && <BlockLink height={block.header.height} />}
        <VerdictBadge of={tip} subject="The tip" claim={claim} />
      </Stat>
      <Stat label="Block time" hint="recent median">
        {blockIntervalMs === undefined ? '–' : formatDuration(blockIntervalMs)}
      </Stat>
      <Stat
        label="Validators"
        hint={block && `${Number((1000n * block.signedPower) / block.totalPower) / 10}% of power seen to sign the tip`}
      >
        {block ? formatCount(block.validators.length) : '–'}
      </Stat>
      <Stat label="Headers verified" hint={newest && `of ${formatCount(newest.height)}`}>
        {formatCount(countHeights(verified))}
      </Stat>
    </Stats>
  );
}

function LatestBlocks(): ReactElement {
  const tip = useTipHeight() ?? 0;
  const heights = Array.from({ length: Math.min(LATEST_BLOCKS, tip) }, (_, row) => tip - row);
  return (
    <Card title="Latest blocks" actions={<Link href="/blocks">All blocks</Link>}>
      {tip ? <BlockTable heights={heights} brief /> : <Empty title="No block is verified yet" />}
    </Card>
  );
}

export default function Overview(): ReactElement {
  useHistory();
  return (
    <Page title="Overview">
      <Headline />
      <div className="columns">
        <PaceChart />
        <LatestBlocks />
      </div>
      <Sources />
      <TrustCard />
      <Slot name="overview" />
    </Page>
  );
}
