import type { ReactElement } from 'react';
import type { FilecoinParent } from '../../../node/facade/filecoin.ts';
import { Page, Tabs, useOptionalSession } from '../../kit/index.ts';
import { CheckFiles } from './check-files.tsx';
import { Follow } from './follow.tsx';
import { F3Status } from './status.tsx';

export default function F3View(): ReactElement {
  const parent = useOptionalSession()?.parentView;
  const live =
    parent?.kind === 'f3'
      ? { label: 'The parent', content: <F3Status parent={parent as FilecoinParent} /> }
      : { label: 'Follow a node', content: <Follow /> };
  return (
    <Page
      title="Filecoin F3"
      lead="A Filecoin block is final once 2/3 of the storage power has signed a certificate for it."
    >
      <Tabs
        label="F3"
        param="tab"
        tabs={[
          { id: 'live', ...live },
          { id: 'files', label: 'Check files', content: <CheckFiles /> },
        ]}
      />
    </Page>
  );
}
