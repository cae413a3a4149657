import { type ReactElement, useEffect } from 'react';
import { useSearchParams } from 'wouter';
import { onLeave, useQueryParam } from '../browser/location.ts';
import { Button } from './button.tsx';

export interface HeightPage {
  /** Newest first. */
  readonly heights: readonly number[];
  readonly pager: ReactElement;
}

/**
 * One page of the multiples of `step` up to `newest`. The first page follows the chain. Any other
 * stands still, with its top in the view's address. So does the first, once a link leads away from it.
 */
export function useHeightPage(newest: number, size: number, step = 1): HeightPage {
  const [params, setParams] = useSearchParams();
  const asked = Number(params.get('from')?.replace(/[#,_'\s]/g, ''));
  const top = Math.floor((asked >= 1 ? Math.min(asked, newest) : newest) / step) * step;
  const [, setFrom] = useQueryParam('from');
  useEffect(() => onLeave(() => top > 0 && setFrom(String(top))), [top]);
  const heights = Array.from({ length: Math.min(size, top / step) }, (_, row) => top - row * step);
  const span = size * step;
  const isNewest = top + step > newest;
  const show = (from: number): void => setParams(from + step > newest ? {} : { from: String(from) });
  const pager = (
    <>
      <Button disabled={isNewest} onClick={() => show(newest)}>
        Newest
      </Button>
      <Button icon="left" disabled={isNewest} onClick={() => show(top + span)}>
        Newer
      </Button>
      <Button icon="right" disabled={top <= span} onClick={() => show(top - span)}>
        Older
      </Button>
    </>
  );
  return { heights, pager };
}
