/** The real actors are not the project's to hold. `SEXTANT_ACTORS` may name a folder of CAR files with their code. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { openShelves } from '../../../src/cli/shelves.ts';

const folder = process.env.SEXTANT_ACTORS;

export const NO_ACTORS = 'SEXTANT_ACTORS names no folder with the v17 actor bundle';

/** Puts their code before every source, or gives `undefined` where no folder is named. */
export async function shelveRealActors() {
  if (!folder) return undefined;
  const files = readdirSync(folder).filter((name) => name.endsWith('.car'));
  return openShelves(files.map((name) => join(folder, name)));
}
