export const DAY_MS = 86_400_000;

/** Round lengths of time, for the steps of an axis. */
export const SPANS_MS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 10_800, 43_200, 86_400].map(
  (seconds) => seconds * 1000,
);
