/** Checks of how a view looks, in both themes and at both sizes. */
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, type Page } from '@playwright/test';

const PHONE = { width: 360, height: 740 };

/** Waits until nothing on the page is still loading or being checked. */
export const settled = (page: Page) => expect(page.locator('[data-loading]')).toHaveCount(0);

async function inEach(
  page: Page,
  looks: readonly (readonly ['wide' | 'phone', 'light' | 'dark'])[],
  work: (name: string) => Promise<unknown>,
) {
  const wide = page.viewportSize()!;
  for (const [size, colorScheme] of looks) {
    await page.setViewportSize(size === 'wide' ? wide : PHONE);
    await page.emulateMedia({ colorScheme });
    // Charts take their new size a frame after the page does.
    await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
    await work(`${size}-${colorScheme}`);
  }
  await page.setViewportSize(wide);
  await page.emulateMedia({ colorScheme: 'light' });
}

/** With `SEXTANT_SCREENSHOTS=1`, saves `.cache/screenshots/NAME-{wide,phone}-{light,dark}.png`. */
export async function screenshot(page: Page, name: string) {
  if (!process.env.SEXTANT_SCREENSHOTS) return;
  const looks = (['wide', 'phone'] as const).flatMap((size) => [[size, 'light'] as const, [size, 'dark'] as const]);
  await inEach(page, looks, (look) =>
    page.screenshot({
      path: fileURLToPath(new URL(`../../.cache/screenshots/${name}-${look}.png`, import.meta.url)),
      fullPage: true,
    }),
  );
}

/** The rules whose outcome a theme or a width can change: by colours, by scrolling, or by a label that only a wide view shows. */
const BY_LOOK = /contrast|link-in-text|scrollable|-name$|^label$/;

/** Axe goes into a document once, and only the faults come out. Its Playwright wrapper spends more on copying than on checks. */
async function seriousFaults(page: Page, wanted: RegExp) {
  if (!(await page.evaluate(() => 'axe' in window)))
    await page.evaluate(`${readFileSync(new URL(import.meta.resolve('axe-core/axe.min.js')), 'utf8')};0`);
  return page.evaluate(async (wanted) => {
    const { axe } = window as any;
    const isOn = ({ enabled, tags }) => enabled !== false && !tags.some((tag) => /experimental|deprecated/.test(tag));
    const rules = axe._audit.rules.filter((rule) => isOn(rule) && /serious|critical/.test(rule.impact));
    const runOnly = rules.map(({ id }) => id).filter((id) => wanted.test(id));
    if (!runOnly.includes('color-contrast')) throw new Error('Axe no longer lists its rules as it did.');
    // Axe judges no text over a gradient. This one only lengthens the rail, and lies behind nothing.
    const frame = document.querySelector<HTMLElement>('.frame')?.style;
    frame?.setProperty('background', 'none');
    const { violations } = await axe.run({ runOnly, resultTypes: ['violations'], selectors: false, preload: false });
    frame?.removeProperty('background');
    return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)} ${nodes[0].failureSummary}`);
  }, wanted);
}

/** Axe finds nothing serious, wide by day and on a phone by night, and the page never scrolls sideways. */
export async function expectAccessible(page: Page) {
  const looks = [
    ['wide', 'light'],
    ['phone', 'dark'],
  ] as const;
  await inEach(page, looks, async (look) => {
    expect(await seriousFaults(page, look === 'wide-light' ? /./ : BY_LOOK), look).toEqual([]);
    const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth);
    await expect.poll(overflow, { message: `sideways overflow, ${look}`, timeout: 5000 }).toBeLessThanOrEqual(0);
  });
}
