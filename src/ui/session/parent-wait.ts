import { create } from 'zustand';
import type { F3Client, FilecoinSource } from '../../node/facade/filecoin.ts';

export interface ParentWait {
  readonly f3: F3Client;
  readonly sources: () => Promise<readonly FilecoinSource[]>;
  /** The network's link parameters. */
  readonly params: URLSearchParams;
}

export const useParentWait = create<{ readonly wait?: ParentWait }>(() => ({}));

/** Shows F3's progress until it has caught up, has been lied to, or `signal` aborts. */
export async function waitForF3(wait: ParentWait, signal: AbortSignal): Promise<void> {
  const { watch, status } = wait.f3;
  useParentWait.setState({ wait });
  await new Promise<void>((resolve) => {
    const check = (): void => {
      if (!signal.aborted && !status().caughtUp && status().problem?.verdict !== 'refuted') return;
      stop();
      resolve();
    };
    const stop = watch(check);
    signal.addEventListener('abort', check);
    check();
  });
  if (useParentWait.getState().wait === wait) useParentWait.setState({ wait: undefined });
}
