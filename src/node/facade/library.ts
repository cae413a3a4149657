/** The library's client. */
export { type NodeState, type RunningState, readNodeState } from '../services/node-state.ts';
export { answerNow, type Patience, waitUntil } from '../services/waiting.ts';
