/** The library's client. */
export { answerNow, type Patience, waitUntil } from '../services/waiting.ts';
