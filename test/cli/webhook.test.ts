import { expect, onTestFinished, test } from 'vitest';
import { Alerts, conditionsOf } from '../../src/cli/commands/watch/alerts.ts';
import { bodyOf, parseWebhook, Webhook } from '../../src/cli/commands/watch/webhook.ts';
import { realTimer } from '../../src/node/platform/clock.ts';
import { EventBus } from '../../src/node/platform/events.ts';
import { serveWebhook } from '../support/webhook.ts';

const DAY = 86_400_000;
const condition = (outcome: any, detail = 'Seen.') => ({ code: 'relayer-stopped', outcome, detail });
const notice = (outcome: any, detail?: string) => ({ outcome, conditions: [condition(outcome, detail)] });

test.each([
  ['clear clear', {}, ''],
  ['raised raised clear clear raised', {}, 'raised clear raised'],
  ['raised unknown raised unknown unknown raised', {}, 'raised'],
  ['unknown unknown clear', {}, ''],
  ['unknown unknown unknown unknown clear', {}, 'unknown clear'],
  ['raised unknown unknown unknown raised', {}, 'raised unknown raised'],
  ['unknown raised clear', { 'relayer-stopped': 'raised' }, 'clear'],
])('the outcomes %s, after %o, are told as "%s"', (outcomes, told, wanted) => {
  const alerts = new Alerts(told as any, 2);
  const notices = outcomes.split(' ').flatMap((outcome, at) => alerts.see([condition(outcome)], at));
  expect(notices.map(({ outcome }) => outcome).join(' ')).toBe(wanted);
});

test.each([
  ['following', 8, { 'trust-expiring': 'clear', 'fork-detected': 'clear' }],
  ['silent', 6, { 'trust-expiring': 'raised', 'fork-detected': 'clear' }],
  ['expired', -1, { 'trust-expiring': 'raised', 'fork-detected': 'clear' }],
  ['syncing', 6, { 'trust-expiring': 'unknown' }],
  ['forked', 13, { 'fork-detected': 'raised' }],
])('a node that is %s, with %i days of trust left', (phase, days, wanted) => {
  const node: any = { trustingPeriodMs: 14 * DAY, status: () => ({ phase, trustedUntil: days * DAY }) };
  const conditions = conditionsOf([], new Map([['subnet', node]]), 0);
  expect(Object.fromEntries(conditions.map(({ code, outcome }) => [code, outcome]))).toEqual(wanted);
});

test("a chain's words stay text, within Discord's length", () => {
  const body: any = bodyOf('A', notice('raised', `<!channel> & \`\`\`\n@everyone ${'🙂'.repeat(2000)}`));
  expect(body.text).toMatch(/^A: relayer-stopped is raised\. &lt;!channel&gt; &amp; ``` @everyone/);
  expect(body.content).toMatch(/^```\n[^`\n]+…\n```$/);
  expect(body.content.length).toBeLessThanOrEqual(2000);
  expect(body.content).not.toMatch(/\p{Cs}/u);
  expect(body).toMatchObject({ version: 1, event: 'raised', mrkdwn: false, allowed_mentions: { parse: [] } });
});

async function hookAt(refusals: number[]) {
  const server = await serveWebhook(refusals);
  onTestFinished(server.close);
  const [events, waits, log] = [new EventBus(), [] as number[], [] as string[]];
  events.subscribe(({ message }) => log.push(message));
  const timer = { ...realTimer, sleep: async (ms: number) => void waits.push(ms) };
  const target = parseWebhook(` "${server.url.replace('//', '//me:pw@')}" `);
  return { server, waits, log, hook: new Webhook(target, events, new AbortController().signal, timer) };
}

test('notices are retried, in order, and for as long as the receiver asks', async () => {
  const { server, hook, waits } = await hookAt([503, 429]);
  expect(await Promise.all([hook.post('A', notice('raised')), hook.post('A', notice('clear'))])).toEqual([true, true]);
  expect(server.lines()).toEqual(['A raised relayer-stopped', 'A cleared relayer-stopped']);
  expect(server.posts[0].authorization).toBe(`Basic ${btoa('me:pw')}`);
  expect(waits).toEqual([1000, 7000]);
});

test('a refusal is final, retries end, and no message holds the address', async () => {
  const { server, hook, waits, log } = await hookAt([404]);
  expect(await hook.post('A', notice('raised'))).toBe(false);
  expect(waits).toEqual([]);
  server.close();
  expect(await hook.post('A', notice('raised'))).toBe(false);
  expect(waits).toHaveLength(19);
  expect(log.join('\n')).toMatch(/status 404\. It is given up.*tried again.*given up/s);
  expect(log.join()).not.toMatch(/secret|127\.0/);
  expect(() => parseWebhook('hooks.example/secret')).toThrow(/^--webhook must be a URL that begins with \S+ or \S+$/);
});
