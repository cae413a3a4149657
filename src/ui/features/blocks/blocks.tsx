import type { ReactElement } from 'react';
import { upperHex } from '../../../core/bytes.ts';
import { formatTime } from '../../../core/cometbft/time.ts';
import type { Chain } from '../../../node/facade/basics.ts';
import { readBlock } from '../../../node/facade/explorer.ts';
import { Card, Empty, formatCount, Page, useHeightPage, useSession, useTipHeight } from '../../kit/index.ts';
import { ExportButtons } from '../explorer/parts/export-buttons.tsx';
import { BlockTable } from './block-table.tsx';

const PAGE_SIZE = 20;

async function exportRow(chain: Chain, height: number) {
  const { verdict, value } = await readBlock(chain, height);
  const { time, proposerAddress } = value.header;
  return {
    height,
    hash: upperHex(value.hash),
    time: formatTime(time),
    proposer: upperHex(proposerAddress),
    transactions: value.transactions.length,
    verdict,
  };
}

export default function Blocks(): ReactElement {
  const { chain } = useSession();
  const { heights, pager } = useHeightPage(useTipHeight() ?? 0, PAGE_SIZE);
  return (
    <Page title="Blocks" lead="Each header is verified from the trust root. Click a mark to see how." actions={pager}>
      {heights.length ? (
        <Card
          title={`${formatCount(heights.at(-1) as number)} to ${formatCount(heights[0] as number)}`}
          actions={
            <ExportButtons name="blocks" rows={() => Promise.all(heights.map((height) => exportRow(chain, height)))} />
          }
        >
          <BlockTable heights={heights} />
        </Card>
      ) : (
        <Empty title="No block is verified yet" />
      )}
    </Page>
  );
}
