// Finds a Chromium for the browser tests, or gets one, and prints its path.
import { spawnSync } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { chromium } from '@playwright/test';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome', 'chrome.exe'];
const MAC_APPS = ['Chromium', 'Google Chrome'].map((name) => `/Applications/${name}.app/Contents/MacOS/${name}`);

function isProgram(path) {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The programs of these names that are on the PATH. */
export function onPath(names) {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).filter(isProgram);
}

/** The path of a Chromium that is already installed, if there is one. */
export function findBrowser() {
  const chosen = process.env.SEXTANT_CHROMIUM;
  if (chosen && !isProgram(chosen)) throw new Error(`SEXTANT_CHROMIUM is ${chosen}, which is not a program.`);
  return chosen || [...onPath(NAMES), chromium.executablePath(), ...MAC_APPS].find(isProgram);
}

/** Debian's build of Chromium without its windows, unless a browser was chosen. */
export const findHeadlessShell = () =>
  process.env.SEXTANT_CHROMIUM ? undefined : onPath(['chromium-headless-shell'])[0];

function run(command, ...args) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  return spawnSync(command, args, { stdio: ['ignore', 2, 2], env, timeout: 600_000 }).status === 0;
}

export function ensureBrowser() {
  if (!findBrowser()) {
    console.error("No Chromium was found. Trying Playwright's download…");
    const playwright = fileURLToPath(import.meta.resolve('@playwright/test/cli'));
    run(process.execPath, playwright, 'install', '--no-shell', 'chromium');
  }
  if (!findBrowser() && process.getuid?.() === 0) {
    console.error('Trying apt-get…');
    const install = (name) => run('apt-get', 'install', '--yes', '--no-install-recommends', name);
    if (run('apt-get', 'update') && install('chromium')) install('chromium-headless-shell');
  }
  const path = findBrowser();
  if (path) return path;
  throw new Error(
    'The browser tests need Chromium, and none could be installed. Install Chromium or Google Chrome ' +
      '(on Debian: sudo apt-get install chromium), or set SEXTANT_CHROMIUM to the path of one.',
  );
}

if (process.argv[1] && import.meta.url === pathToFileURL(process.argv[1]).href) {
  try {
    console.log(ensureBrowser());
  } catch (error) {
    console.error(error.message);
    process.exit(2);
  }
}
