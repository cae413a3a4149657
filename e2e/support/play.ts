import type { Page } from '@playwright/test';
import { demoRecording } from '../../test/support/demo.ts';
import { expectTip } from './index.ts';

/** Moves the paused demo on to the slider's first stop at or after block `height`, and gives the block there. */
export async function playTo(page: Page, height: number) {
  const recording = await demoRecording('alpha');
  const slider = page.getByRole('slider');
  const [start, end] = await Promise.all(
    ['The start', 'The end'].map(async (name) =>
      Number(await page.locator('option', { hasText: name }).getAttribute('value')),
    ),
  );
  const steps = Number(await slider.getAttribute('max'));
  const step = Math.ceil(((recording.timeOf(height) - start) / (end - start)) * steps);
  await slider.fill(String(step));
  const reached = recording.heightAt(start + (step / steps) * (end - start));
  await expectTip(page, reached);
  return reached;
}
