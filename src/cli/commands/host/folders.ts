import { readdir, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { openDataFolder } from '../../../library/folder.ts';
import { formatTrust, parseTrust } from '../../../node/facade/basics.ts';
import type { Planned } from './plan.ts';

async function holds(folder: string, root: string): Promise<boolean> {
  const database = await openDataFolder(folder);
  return (await database.roots().finally(() => database.close())).map(formatTrust).includes(root);
}

/** Each network has a folder of its own. One that was renamed takes its folder along, since its root may be long expired. */
export async function folderOf(
  { id, dataDir, trust, parentTrust }: Planned,
  all: readonly Planned[],
): Promise<string | undefined> {
  if (dataDir === undefined) return undefined;
  const base = join(dataDir, 'networks');
  const folder = join(base, id);
  const root = trust ?? parentTrust;
  // The store reports a folder that cannot be used.
  const names = await readdir(base).catch((): string[] => []);
  if (root === undefined || names.includes(id)) return folder;
  for (const name of names.filter((one) => !all.some((network) => network.id === one))) {
    if (!(await holds(join(base, name), formatTrust(parseTrust(root))))) continue;
    await rename(join(base, name), folder);
    break;
  }
  return folder;
}
