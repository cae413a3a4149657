import type { Client } from 'ipc-sextant';
import { useEffect, useState } from 'react';

export type Finality = Awaited<ReturnType<Client['finality']>>;

/** The subnet's finality, kept up to date. It is `undefined` until this client's first reading. */
export function useFinality(client: Client): Finality | undefined {
  const [latest, setLatest] = useState<{ client: Client; result: Finality }>();
  useEffect(() => client.watchFinality((result) => setLatest({ client, result })), [client]);
  return latest?.client === client ? latest.result : undefined;
}
