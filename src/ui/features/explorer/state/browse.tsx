import type { ReactElement } from 'react';
import { parseAddress } from '../../../../core/fvm/address.ts';
import { mapValue } from '../../../../core/reading.ts';
import { walkState } from '../../../../node/facade/explorer.ts';
import { formatCount, useChecked, useQueryParam, useSession, VerdictBadge, WhenVerified } from '../../../kit/index.ts';
import { ParamForm } from '../parts/param-form.tsx';
import { stateHeight } from './height.ts';
import { parsePath, Trail } from './trail.tsx';

const FIELDS = [
  { name: 'height', label: 'After block', placeholder: 'Newest' },
  { name: 'actor', label: 'Start at an actor', placeholder: 'The state root', mono: true },
];

export function Browse(): ReactElement {
  const { chain } = useSession();
  const [at] = useQueryParam('height');
  const [actor] = useQueryParam('actor');
  const [path] = useQueryParam('path');
  const walk = useChecked(async () => {
    const height = await stateHeight(chain, at);
    const walked = await walkState(chain, height, parsePath(path), actor ? parseAddress(actor) : undefined);
    return mapValue(walked, (trail) => ({ height, trail }));
  }, [chain, at, actor, path]);
  return (
    <>
      <ParamForm fields={FIELDS} action="Open" clears={['path']} />
      <WhenVerified of={walk}>
        {({ height, trail }) => (
          <>
            <h2>
              In the state after block {formatCount(height)} <VerdictBadge of={walk} subject="IPLD block" />
            </h2>
            <Trail
              trail={trail}
              path={parsePath(path)}
              routeOf={(next) =>
                `/state?${new URLSearchParams({ height: String(height), ...(actor && { actor }), path: next })}`
              }
            />
          </>
        )}
      </WhenVerified>
    </>
  );
}
