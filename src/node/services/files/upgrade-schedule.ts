/** Reads and writes `upgrade_info.json`: a list of `{height, new_app_version, cometbft_version, required}`. */

import { checkSchedule, type Upgrade } from '../../../core/ipc/upgrades.ts';
import { isObject } from '../../../core/json.ts';
import { InputError } from '../../../core/verdict.ts';
import { parseHeight } from '../../client/trust.ts';
import { parseJsonFile } from '../../platform/json-file.ts';

const MAX_UPGRADES = 10_000;

const isScalar = (value: unknown): boolean => ['string', 'number', 'bigint', 'boolean'].includes(typeof value);

export function parseAppVersion(text: string, what = 'An app version'): bigint {
  const digits = text.trim();
  if (/^\d{1,20}$/.test(digits) && BigInt(digits) < 2n ** 64n) return BigInt(digits);
  throw new InputError(`${what} must be a whole number, not ${JSON.stringify(text.slice(0, 40))}.`);
}

function readUpgrade(entry: unknown, place: string): Upgrade {
  if (typeof entry !== 'object' || !entry || Array.isArray(entry)) throw new InputError(`${place} is not an object.`);
  const fields = new Map(
    Object.entries(entry).map(([key, value]) => [key.toLowerCase().replace(/[-_\s]/g, ''), value]),
  );
  const field = (name: string): string => {
    const value = fields.get(name.replaceAll('_', ''));
    if (!isScalar(value)) throw new InputError(`${place} has no usable "${name}".`);
    return String(value).trim();
  };
  // Fendermint's first form of the file has `block_height`, and `backwards_compatible` as the opposite of `required`.
  const named = (name: string, older: string): string =>
    fields.has(older.replaceAll('_', '')) && !fields.has(name) ? older : name;
  const [height, flag] = [named('height', 'block_height'), named('required', 'backwards_compatible')];
  const truth = field(flag).toLowerCase();
  if (truth !== 'true' && truth !== 'false') throw new InputError(`${place}: "${flag}" must be true or false.`);
  return {
    height: parseHeight(field(height), `${place}: "${height}"`),
    appVersion: parseAppVersion(field('new_app_version'), `${place}: "new_app_version"`),
    cometbftVersion: field('cometbft_version').slice(0, 64),
    required: (truth === 'true') === (flag === 'required'),
  };
}

export function parseSchedule(content: Uint8Array | string, what = 'The schedule'): Upgrade[] {
  const given = parseJsonFile(content, what, 'an upgrade schedule in JSON');
  // One upgrade is easily typed without its brackets.
  const json = isObject(given) && Object.keys(given).some((key) => /^height$/i.test(key)) ? [given] : given;
  if (!Array.isArray(json)) throw new InputError(`${what} must hold a JSON list of upgrades.`);
  if (json.length > MAX_UPGRADES) throw new InputError(`${what} lists more than ${MAX_UPGRADES} upgrades.`);
  return checkSchedule(json.map((entry, index) => readUpgrade(entry, `Upgrade ${index + 1} of ${what}`)));
}

/** One entry as the file spells it. A version past 2^53 is text, so that no reader rounds it. */
export function upgradeJson({ height, appVersion, cometbftVersion, required }: Upgrade): {
  height: number;
  new_app_version: number | string;
  cometbft_version: string;
  required: boolean;
} {
  const version = appVersion <= Number.MAX_SAFE_INTEGER ? Number(appVersion) : String(appVersion);
  return { height, new_app_version: version, cometbft_version: cometbftVersion, required };
}
