import { expect, test } from 'vitest';
import { parseSchedule } from '../../../../src/node/services/files/upgrade-schedule.ts';

const versions = '"new_app_version": 1, "cometbft_version": "0.37.15"';

test.each([
  [`{"height": 50, ${versions}, "required": true}`, true],
  [`// Agreed on Monday\n[{"height": 50, ${versions}, "required": false}]`, false],
  [`[{"block_height": 50, ${versions}, "backwards_compatible": false}]`, true],
  [`[{"block_height": 50, ${versions}, "backwards_compatible": true}]`, false],
])('a schedule as it is typed, or as Fendermint first wrote it: %s', (text, required) => {
  expect(parseSchedule(text)).toEqual([{ height: 50, appVersion: 1n, cometbftVersion: '0.37.15', required }]);
});
