import type { ReactElement } from 'react';
import { Card, Page, Tabs } from '../../../kit/index.ts';
import { Actors } from './actors.tsx';
import { Browse } from './browse.tsx';
import { Diff } from './diff.tsx';

export default function StateView(): ReactElement {
  return (
    <Page title="State" lead="Everything here is reached by hashes from the app hash of a verified header.">
      <Card>
        <Tabs
          label="Views of the state"
          param="tab"
          tabs={[
            { id: 'browse', label: 'IPLD blocks', content: <Browse /> },
            { id: 'actors', label: 'Actors', content: <Actors /> },
            { id: 'diff', label: 'Changes', content: <Diff /> },
          ]}
        />
      </Card>
    </Page>
  );
}
