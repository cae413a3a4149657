import { duration, settingsOf } from './options.ts';
import { type Asked, QUESTIONS, requireKnown } from './questions.ts';
import { Session } from './session.ts';
import type { Client, ClientOptions, Readings, WatchOptions } from './types.ts';

async function asked(name: string, args: readonly unknown[]): Promise<Asked> {
  if (!Object.hasOwn(QUESTIONS, name)) throw new TypeError(`A reading is one of ${Object.keys(QUESTIONS).join(', ')}.`);
  return (QUESTIONS[name as keyof Readings] as (...args: readonly unknown[]) => Promise<Asked>)(...args);
}

/**
 * Every reading of the command line, from code. Nothing is fetched until the first one.
 *
 * @example
 * const client = createClient({ rpc, trust, parent: { rpc: parentRpc, trust: parentTrust } });
 * const { verdict, parentFinal, checks } = await client.finality();
 */
export function createClient(options: ClientOptions): Client {
  const session = new Session(settingsOf(options, 'createClient'), options.why === true);

  const reading =
    (name: string) =>
    async (...given: readonly unknown[]): Promise<unknown> => {
      const { claim, args } = await asked(name, given);
      return session.result(await session.answer(claim, args));
    };

  const subscription =
    (name: 'watchFinality' | 'watchChecks') =>
    (listener: (news: unknown) => void, watch: WatchOptions = {}): (() => void) => {
      if (typeof listener !== 'function') throw new TypeError(`${name} takes a function first.`);
      requireKnown(watch, ['interval', 'signal']);
      session.require('finality');
      const stop = new AbortController();
      const patience = {
        intervalMs: duration(watch.interval, 'interval'),
        signals: [stop.signal, session.signal, watch.signal],
      };
      import('./watching.ts').then((watching) => watching[name](session, listener, patience));
      return () => stop.abort();
    };

  const rest: Record<Exclude<keyof Client, keyof Readings>, unknown> = {
    nodeState: async () => (await import('./node-state.ts')).nodeState(session),
    waitFor: async (goal: object, wait?: object) => (await import('./watching.ts')).waitFor(session, goal, wait),
    watchFinality: subscription('watchFinality'),
    watchChecks: subscription('watchChecks'),
    exportEvidence: async (name: string, ...args: readonly unknown[]) =>
      (await import('./evidence.ts')).exportEvidence(session, await asked(name, args)),
    check: async (file: Uint8Array) => (await import('./evidence.ts')).check(session, file),
    close: () => session.close(),
  };
  return { ...Object.fromEntries(Object.keys(QUESTIONS).map((name) => [name, reading(name)])), ...rest } as Client;
}
