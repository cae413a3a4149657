import type { ReactElement } from 'react';
import { Page, Slot } from '../../kit/index.ts';

export default function Overview(): ReactElement {
  return (
    <Page title="Overview">
      <Slot name="overview" />
    </Page>
  );
}
