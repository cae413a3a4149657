/** Builds the CometBFT test node for each release line. Run directly, it warms the caches ahead of the tests. */
import { fileURLToPath } from 'node:url';
import { goBuild, lacksGo } from '../go.ts';

export const RELEASES = { '0.37': 'v0.37.mod', '0.38': 'go.mod' };
export type Release = keyof typeof RELEASES;

export const binaryOf = (release: string) =>
  fileURLToPath(new URL(`../../../.cache/cometbft-${release}`, import.meta.url));

/** One after the other, since both module files pin the same dependencies and the second reuses the first's work. */
export async function buildNodes() {
  for (const [release, modfile] of Object.entries(RELEASES)) {
    await goBuild(fileURLToPath(new URL('.', import.meta.url)), binaryOf(release), '-modfile', modfile);
  }
}

if (import.meta.main && !lacksGo('following a real CometBFT node')) await buildNodes();
