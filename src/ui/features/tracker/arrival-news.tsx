import { type ReactElement, useState } from 'react';
import type { Journey } from '../../../node/facade/messages.ts';
import { statusOf } from '../../../node/facade/messages.ts';
import { NotifyButton, useNotifications } from '../../kit/notify.tsx';

/** The notice gives the journey's own label, since a message can arrive and still fail. */
export function ArrivalNews({ journey }: { journey: Journey }): ReactElement | undefined {
  const [wanted, setWanted] = useState(false);
  const { label } = statusOf(journey);
  const body = `Your message${journey.sent.transaction ? ` ${journey.sent.transaction.value}` : ''}`;
  useNotifications(wanted, journey.arrived ? [{ key: label, title: label, body }] : []);
  return journey.arrived ? undefined : <NotifyButton when="it arrives" wanted={wanted} onChange={setWanted} />;
}
