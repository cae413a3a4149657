import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

/** Takes posts on loopback. `refusals` are the statuses of its first answers. */
export async function serveWebhook(refusals: number[] = []) {
  const posts: any[] = [];
  const server = createServer(async (request, response) => {
    const body = JSON.parse(Buffer.concat(await request.toArray()).toString());
    const status = refusals.shift() ?? 204;
    if (status === 204) posts.push({ ...body, authorization: request.headers.authorization });
    response.writeHead(status, status === 429 ? { 'retry-after': '7' } : {}).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/hooks/secret-token`,
    posts,
    /** Each post as `network event code…`. */
    lines: () =>
      posts.map(({ network, event, checks }) => [network, event, ...checks.map((one: any) => one.code)].join(' ')),
    close: () => server.close().closeAllConnections(),
  };
}
