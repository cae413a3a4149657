/** The demo and its player. */
export { Player, type PlayerCommand, type Playhead } from '../services/demo/player.ts';
export { openDemo, type Programme } from '../services/demo/programme.ts';
export { startOf, timeOfBlock } from '../services/demo/timeline.ts';
