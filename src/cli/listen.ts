import { once } from 'node:events';
import type { Server } from 'node:http';
import { urlOf } from '../bridge/http-server.ts';
import { InputError, messageOf } from '../core/verdict.ts';
import type { ListenFlags } from './flags.ts';

/** Starts an HTTP server, and gives its URL without a path. */
export async function listen(server: Server, { host, port }: ListenFlags): Promise<string> {
  await once(server.listen(port, host), 'listening').catch((error) => {
    const cause = error.code === 'EADDRINUSE' ? 'it is in use, so choose another with --port' : messageOf(error);
    throw new InputError(`Sextant cannot listen on port ${port} of ${host}: ${cause}.`);
  });
  return urlOf(server, host);
}
