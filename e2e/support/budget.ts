import type { Page } from '@playwright/test';

/** The page's own budget allows ten requests a second, which a test of a whole recording would mostly wait for. */
export const liftRequestBudget = (page: Page) =>
  page.addInitScript(() => localStorage.setItem('sextant.request-budget', '60000'));
