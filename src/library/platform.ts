/** What the library does in Node's own way. The package's browser build has `platform.browser.ts` in its place. */
import type { Checker } from '../core/checker.ts';
import type { BackendOpener } from '../node/facade/storage.ts';

export const storeBackend = async (folder: string): Promise<BackendOpener> =>
  (await import('./folder.ts')).folderBackend(folder);

/** Node has no page to keep responsive, so the checks stay on the calling thread. */
export const workerChecker = async (): Promise<(Checker & { close(): void }) | undefined> => undefined;
