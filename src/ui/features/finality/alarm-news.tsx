import type { ReactElement } from 'react';
import { create } from 'zustand';
import type { Check } from '../../../core/ipc/health.ts';
import { type News, NotifyButton, useNotifications } from '../../kit/notify.tsx';

const useWanted = create(() => ({ wanted: false }));
/** A check that could not be judged for a while is no news when it is raised again. */
const raised = new Map<string, News>();

export function useAlarmNews(checks: readonly Check[]): void {
  for (const check of checks) {
    if (check.outcome === 'clear') raised.delete(check.code);
    if (check.outcome !== 'raised') continue;
    raised.set(check.code, {
      key: check.code,
      title: `${check.unproven ? 'Unproven: ' : ''}${check.title}`,
      body: check.detail,
    });
  }
  useNotifications(useWanted().wanted, [...raised.values()]);
}

export function AlarmNewsButton(): ReactElement {
  return (
    <NotifyButton when="a check is raised" {...useWanted()} onChange={(wanted) => useWanted.setState({ wanted })} />
  );
}
