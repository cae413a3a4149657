/** A source that alters one thing is refuted in the page, with a reason that names it. */
import type { Source } from '../src/node/client/sources/source.ts';
import { DEMO_NOW, demoInfo, demoSource } from '../test/support/demo.ts';
import { flipped, tampered } from '../test/support/sources.ts';
import { expect, linkTo, test } from './support/index.ts';

const CHECKPOINT = 130;
const atTip = (change) => (reply) => reply.map((signed) => (signed.header.height > 2 ? change(signed) : signed));

/** Changes the last digit of the 32-byte word, in an end-block event's data, that `pick` chooses. */
const inEvent = (isWanted: (words: string[]) => boolean, pick: (words: string[]) => number) => (reply) => ({
  ...reply,
  events: reply.events.map((event) => ({
    ...event,
    attributes: event.attributes.map(({ key, value }) => {
      const words = key === 'd' ? value.match(/.{64}/g) : undefined;
      if (!words || !isWanted(words)) return { key, value };
      const at = pick(words);
      return { key, value: words.with(at, words[at].slice(0, -1) + (words[at].endsWith('1') ? '2' : '1')).join('') };
    }),
  })),
});

const LIES: [what: string, path: string, changes: Parameters<typeof tampered>[1], says: RegExp][] = [
  [
    'a signature',
    '/blocks',
    {
      signedHeaders: atTip(({ header, commit }) => ({
        header,
        commit: { ...commit, votes: commit.votes.map((vote) => ({ ...vote, signature: flipped(vote.signature, 9) })) },
      })),
    },
    /signature/i,
  ],
  [
    'a header field',
    '/blocks',
    {
      signedHeaders: atTip(({ header, commit }) => ({
        header: { ...header, appHash: flipped(header.appHash) },
        commit,
      })),
    },
    /header/i,
  ],
  [
    'a validator',
    '/blocks',
    { validators: (set) => set.map((one, at) => (at ? one : { ...one, power: one.power + 1n })) },
    /validator/i,
  ],
  ['a transaction', '/block/57', { transactions: (list) => list.map((bytes) => flipped(bytes)) }, /transactions/i],
  [
    'a result',
    '/block/57',
    { results: (reply) => ({ ...reply, transactions: reply.transactions.map((one) => ({ ...one, gasUsed: 1n })) }) },
    /results/i,
  ],
  ['a state root', `/checkpoint/${CHECKPOINT}`, { stateRoot: (root) => flipped(root) }, /state root/i],
  [
    'a batched message',
    `/checkpoint/${CHECKPOINT}`,
    {
      results: inEvent(
        (words) => words.length > 30,
        (words) => words.findIndex((word) => /^0{46,52}[1-9a-f]/.test(word)),
      ),
    },
    /message/i,
  ],
  [
    'an activity count',
    `/checkpoint/${CHECKPOINT}`,
    {
      results: inEvent(
        (words) => words.length < 30 && /^0{24}(?!0{8})/.test(words.at(-2)!),
        (words) => words.length - 1,
      ),
    },
    /activity/i,
  ],
];

for (const [what, path, changes, says] of LIES) {
  test(`altering ${what} is refuted`, async ({ page, rpc }) => {
    const liar: Source = tampered(await demoSource('alpha'), changes);
    const { url } = await rpc(liar);
    await page.goto(linkTo({ rpc: url, trust: demoInfo('alpha').trust, now: DEMO_NOW }, path));
    await page.locator('main [data-verdict="refuted"]').first().click();
    const problem = page.getByRole('dialog').getByRole('alert');
    await expect(problem.locator('p').first()).toContainText(says);
    await expect(problem).toContainText(url);
    await expect(page.getByRole('button', { name: 'Export evidence' })).toHaveCount(0);
  });
}
