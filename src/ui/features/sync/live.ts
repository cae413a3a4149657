import { useEffect, useReducer } from 'react';

/** Draws a view again each second, for figures that change too often to be pushed to it. */
export function useRedraw(): void {
  const [, redraw] = useReducer((count: number) => count + 1, 0);
  useEffect(() => {
    const timer = setInterval(redraw, 1000);
    return () => clearInterval(timer);
  }, []);
}

/** The time of day in UTC. */
export const formatClock = (ms: number): string => new Date(ms).toISOString().slice(11, 19);

/** Charts take mebibytes, so that their ticks fall on round figures. */
export const formatMebibytes = (mebibytes: number): string => `${Number(mebibytes.toPrecision(3))} MiB`;

export const sentenceCase = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);
