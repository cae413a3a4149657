import type { ReactElement } from 'react';
import { LinkButton, Page, Problem } from '../../kit/index.ts';
import type { Obstacle } from '../../session/store.ts';

export default function ObstacleView({ obstacle }: { obstacle: Obstacle }): ReactElement {
  return (
    <Page title="This network cannot be opened">
      {obstacle.kind === 'failure' && <Problem failure={obstacle.failure} />}
      <LinkButton to="/networks">Choose a network</LinkButton>
    </Page>
  );
}
