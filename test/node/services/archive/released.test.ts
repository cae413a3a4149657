/** What the first release wrote, and what it printed for it. */
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { sextant } from '../../../support/cli.ts';
import { DEMO_NOW } from '../../../support/demo.ts';

const fixture = (path: string) => fileURLToPath(new URL(`../../../fixtures/${path}`, import.meta.url));
const released: Record<string, any> = JSON.parse(readFileSync(fixture('evidence-v1/printed.json'), 'utf8'));

/** Sentences may be reworded. Every other field must keep its value. */
const withoutWording = (printed: unknown) =>
  JSON.parse(JSON.stringify(printed, (name, value) => (name === 'text' ? undefined : value)));

test.each(Object.entries(released))(
  'its evidence for %s checks, with the same fields',
  async (name, { trust, printed }) => {
    const { code, json } = await sextant(
      'check',
      fixture(`evidence-v1/${name}.car.gz`),
      ...trust,
      '--now',
      DEMO_NOW,
      '--json',
    );
    expect(json).toMatchObject(withoutWording(printed));
    expect(code).toBe(0);
  },
);

test('its data folder gives the header that it verified, with no source and no root', async ({ onTestFinished }) => {
  const folder = mkdtempSync(join(tmpdir(), 'sextant-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  cpSync(fixture('data-folder-v1'), folder, { recursive: true });
  const { height, hash } = released.header.printed;
  const { json } = await sextant('verify', '--to', `${height}`, '--data-dir', folder, '--now', DEMO_NOW, '--json');
  expect(json).toMatchObject({ verdict: 'verified', height, hash });
});
