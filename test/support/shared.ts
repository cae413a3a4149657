import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The path of a file in the outside test sets, which lie in `shared` beside the checkout. */
export const sharedPath = (path: string) => fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));

export const sharedJson = (path: string) => JSON.parse(readFileSync(sharedPath(path), 'utf8'));

/** For `describe.skipIf`: true, with a warning, where an outside test set is absent. */
export function lacksShared(path: string) {
  if (existsSync(sharedPath(path))) return false;
  process.stderr.write(`SKIPPED: these tests need ../shared/${path}, which is absent.\n`);
  return true;
}
