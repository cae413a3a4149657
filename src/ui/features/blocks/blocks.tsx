import type { ReactElement } from 'react';
import { Card, Empty, Page, useHeightPage, useTipHeight } from '../../kit/index.ts';
import { BlockTable } from './block-table.tsx';

const PAGE_SIZE = 20;

export default function Blocks(): ReactElement {
  const { heights, pager } = useHeightPage(useTipHeight() ?? 0, PAGE_SIZE);
  return (
    <Page title="Blocks" lead="Each header is verified from the trust root. Click a mark to see how." actions={pager}>
      <Card>{heights.length ? <BlockTable heights={heights} /> : <Empty title="No block is verified yet" />}</Card>
    </Page>
  );
}
