/** Every route that any feature registers: on a phone, by keyboard, and under axe in both themes. */
import { readdirSync } from 'node:fs';
import type { Page } from '@playwright/test';
import type { Feature } from '../src/ui/feature.ts';
import { STATE_ROOT, TOKEN, TX } from '../test/support/explorer.ts';
import { expect, expectAccessible, goTo, openDemo, settled, test } from './support/index.ts';

/** For each name that a route's pattern uses, a value that the demo has something to show for. */
const SAMPLES: Record<string, string> = {
  height: '60',
  hash: TX.release,
  address: TOKEN,
  cid: STATE_ROOT,
};

const folder = new URL('../src/ui/features/', import.meta.url);
const features = await Promise.all(
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => /^[^/]+\/feature\.ts$/.test(path))
    .map(async (path): Promise<Feature> => (await import(new URL(path, folder).href)).default),
);
const patterns = features.flatMap(({ routes = [] }) => routes.map(({ path }) => path));

const fill = (pattern: string) =>
  pattern.replace(/:(\w+)(\??)/g, (_, name, optional) => {
    if (!SAMPLES[name] && !optional) throw new Error(`Add a sample for :${name} of ${pattern}.`);
    return SAMPLES[name] ?? '';
  });

async function expectKeyboardUse(page: Page) {
  const mouseOnly = await page.evaluate(() =>
    [...document.querySelectorAll<HTMLElement>('main *')]
      .filter((element) => {
        const props = Object.entries(element).find(([key]) => key.startsWith('__reactProps'))?.[1];
        const reachable = element.tabIndex >= 0 || element.matches('[role=tab], :disabled');
        return props?.onClick && !reachable && !element.closest('.chart');
      })
      .map((element) => element.outerHTML.slice(0, 120)),
  );
  expect(mouseOnly, 'what reacts to a click can be reached by keyboard').toEqual([]);

  await page.locator('main').focus();
  let last = '';
  for (let presses = 0; presses < 4; presses++) {
    await page.keyboard.press('Tab');
    const focus = await page.evaluate(() => {
      const element = document.activeElement;
      if (!element?.closest('main')) return undefined;
      const marked = [element, element.parentElement!].some((one) => getComputedStyle(one).outlineStyle !== 'none');
      return {
        marked,
        place: `${[...document.querySelectorAll('*')].indexOf(element)} ${element.outerHTML.slice(0, 120)}`,
      };
    });
    if (!focus) return;
    expect(focus.place, 'Tab moves on').not.toBe(last);
    expect(focus.marked, `the focus shows on ${focus.place}`).toBe(true);
    last = focus.place;
  }
}

test('every view works at 360 px and by keyboard, and axe finds nothing serious in either theme', async ({ page }) => {
  test.setTimeout(30_000 * patterns.length);
  expect(patterns).toContain('/tx/:hash');
  await openDemo(page, '/nowhere');
  const faults: string[] = [];
  for (const pattern of patterns) {
    try {
      await page.getByRole('searchbox', { name: 'Search', exact: true }).focus();
      await goTo(page, fill(pattern));
      // A new view takes the keyboard to its start.
      await expect(page.locator('main')).toBeFocused();
      await expect(page.locator('main h1')).toBeVisible();
      await settled(page);
      expect(await page.locator('main').innerText()).not.toMatch(/No such page|Sextant failed/);
      await expectKeyboardUse(page);
      await expectAccessible(page);
    } catch (error) {
      faults.push(`${pattern}: ${(error as Error).message}`);
    }
  }
  expect(faults.join('\n\n')).toBe('');
});
