/** Keeps a reader's place in each entry of the history, so that Back and Forward return to it. */
import { useState } from 'react';
import { onLeave } from './location.ts';

/** A view fills in as its readings are proven, so its place is held until then, for at most this long, or until the reader moves. */
const HOLD_MS = 8000;
/** Until then the view may not even have begun to load. */
const DRAW_MS = 1500;
/** Browsers limit how often the history may be written. */
const SAVE_AFTER_MS = 500;

const keep = (fields: object): void => history.replaceState({ ...history.state, ...fields }, '');

/** `useState` for how much of a view was opened. Keep no reading in it: a verdict must be made again. */
export function useRemembered<T extends number | string | undefined>(
  name: string,
  initial: T,
): [T, (value: T) => void] {
  const [value, setValue] = useState<T>(() => history.state?.opened?.[name] ?? initial);
  const set = (next: T): void => {
    keep({ opened: { ...history.state?.opened, [name]: next } });
    setValue(next);
  };
  return [value, set];
}

const scrollers = (): Element[] => [document.documentElement, ...document.querySelectorAll('main .table-scroll')];

let saving: ReturnType<typeof setTimeout> | undefined;
let holdUntil = 0;

const release = (): void => {
  holdUntil = 0;
};

function save(): void {
  clearTimeout(saving);
  keep({ scrolled: scrollers().map(({ scrollTop }) => scrollTop) });
}

function hold(): void {
  const scrolled: number[] | undefined = history.state?.scrolled;
  if (!scrolled || performance.now() > holdUntil) return;
  for (const [at, box] of scrollers().entries()) box.scrollTop = scrolled[at] ?? 0;
  const isDrawn = holdUntil - performance.now() < HOLD_MS - DRAW_MS && !document.querySelector('[data-loading]');
  if (isDrawn) release();
  else requestAnimationFrame(hold);
}

function onScroll(): void {
  clearTimeout(saving);
  if (performance.now() > holdUntil) saving = setTimeout(save, SAVE_AFTER_MS);
}

function onReturn(): void {
  clearTimeout(saving);
  holdUntil = history.state?.scrolled ? performance.now() + HOLD_MS : 0;
  hold();
}

function leave(): void {
  release();
  save();
}

/** Calling it again changes nothing. */
export function keepPlaces(): void {
  history.scrollRestoration = 'manual';
  onLeave(leave);
  window.addEventListener('popstate', onReturn);
  window.addEventListener('scroll', onScroll, { capture: true, passive: true });
  for (const move of ['wheel', 'touchstart', 'pointerdown', 'keydown', 'resize'])
    window.addEventListener(move, release, { passive: true });
}
