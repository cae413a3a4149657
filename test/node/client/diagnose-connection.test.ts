import { expect, test } from 'vitest';
import { diagnoseConnection } from '../../../src/node/client/diagnose-connection.ts';
import { parseEndpoint } from '../../../src/node/client/sources/rpc/endpoint.ts';
import { gatewayTo, PASSING_FAULTS } from '../../support/gateway.ts';
import { quickTimer } from '../../support/timer.ts';

const HOSTED = 'https://explorer.example';

test.each([
  [HOSTED, { 'loopback-network': 'denied' }, 'local-network', /site settings/],
  [HOSTED, { 'local-network-access': 'prompt' }, 'local-network', /choose Allow/],
  [HOSTED, { 'loopback-network': 'granted', 'local-network-access': 'denied' }, 'reachable', /tunnel/],
  [HOSTED, {}, 'reachable', /tunnel/],
  ['http://localhost:7470', { 'loopback-network': 'prompt' }, 'reachable', /tunnel/],
])('a page at %s with the permissions %j fails the check %s', async (origin, states: any, check, advice) => {
  const { url } = await gatewayTo('', PASSING_FAULTS['a reset']);
  const permission = async (name: string) => states[name];
  const { failed } = await diagnoseConnection(parseEndpoint(url, { timer: quickTimer() }), { origin, permission });
  expect(failed?.check).toBe(check);
  expect(JSON.stringify(failed)).toMatch(advice);
  expect(JSON.stringify(failed)).not.toContain('0.0.0.0');
});

test.each([
  [401, /token/],
  [429, /budget/],
])('a gateway that answers %i gets its own advice', async (status, advice) => {
  const { url } = await gatewayTo('', ({ response }) => response.writeHead(status, { 'retry-after': '3600' }).end());
  const { passed, failed } = await diagnoseConnection(url, { origin: HOSTED });
  expect([passed.at(-1), failed?.check]).toEqual(['cors', 'access']);
  expect(failed?.fixes[0].advice).toMatch(advice);
});
