import type { ReactElement } from 'react';
import { expiresSoon, isCatchingUp } from '../../../node/facade/network.ts';
import { Dismissible } from '../../kit/dismissible.tsx';
import { Button, formatTime, Notice, useNow, useParentStatus, useSession, useStatus } from '../../kit/index.ts';
import { startOver, useHosted } from '../../session/hosted.ts';

/** Warns before trust runs out, and says where a host's root took, or could take, the place of this browser's own. */
export function TrustBanners(): ReactElement {
  const { chain, demo } = useSession();
  const now = useNow();
  const { older, renewed } = useHosted();
  const statuses = [
    { name: 'subnet', status: useStatus() },
    { name: 'parent', status: useParentStatus() },
  ].flatMap(({ name, status }) => (status ? { name, ...status } : []));
  const ending = statuses.filter(
    (one) => !demo && !isCatchingUp(one) && one.phase !== 'expired' && expiresSoon(one, now, chain.trustingPeriodMs),
  );
  const isStuck = statuses.some(({ phase }) => phase === 'failed' || phase === 'halted' || phase === 'silent');
  return (
    <>
      {ending.map(({ name, trustedUntil = now }) => (
        <Notice key={name} tone="warn" title={`Trust in the ${name} runs out at ${formatTime(trustedUntil)}`}>
          A newer block would renew it. After that time, a new trust root is needed.
        </Notice>
      ))}
      {renewed && (
        <Dismissible>
          <strong>A new trust root came from the server of this page.</strong> The trust from your last visit had run
          out.
        </Dismissible>
      )}
      {isStuck && older.length > 0 && (
        <Notice tone="neutral" actions={<Button onClick={startOver}>Use the host's root</Button>}>
          This browser goes on from the trust root of an earlier visit. If the chain was started anew, take the host's.
        </Notice>
      )}
    </>
  );
}
