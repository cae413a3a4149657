type Host = { process?: { getBuiltinModule?(id: string): { setMaxListeners(most: number, of: object): void } } };

/** For a signal that any amount of work listens to. Node 20 would take its eleventh listener for a leak, and warn. */
export function sharedAborter(): AbortController {
  const aborter = new AbortController();
  (globalThis as Host).process?.getBuiltinModule?.('node:events').setMaxListeners(0, aborter.signal);
  return aborter;
}
