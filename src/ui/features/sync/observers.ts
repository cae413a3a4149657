import type { NodeEvent } from '../../../node/facade/basics.ts';
import type { Session } from '../../session/session.ts';

const MAX_EARLY_EVENTS = 2000;

/** Gives a listener that is still loading the events it would have missed, then the rest of the session's. */
export async function listenOnceLoaded(
  session: Session,
  missed: readonly NodeEvent[],
  loading: Promise<(event: NodeEvent) => void>,
): Promise<void> {
  const early = [...missed];
  let listener = (event: NodeEvent): void => {
    if (early.length < MAX_EARLY_EVENTS) early.push(event);
  };
  session.signal.addEventListener(
    'abort',
    session.events.subscribe((event) => listener(event)),
  );
  listener = await loading;
  for (const event of early.splice(0)) listener(event);
}

/** One `T` for each session, made when first asked for. `create` returns it with what ends it. */
export function perSession<T>(create: (session: Session) => [value: T, close: () => void]): (session: Session) => T {
  const made = new WeakMap<Session, T>();
  return (session) => {
    if (!made.has(session)) {
      const [value, close] = create(session);
      made.set(session, value);
      if (session.signal.aborted) close();
      else session.signal.addEventListener('abort', close);
    }
    return made.get(session) as T;
  };
}
