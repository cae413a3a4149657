import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { Notice } from '../../kit/states.tsx';
import { describeGrowth, useMemory } from './sampler.ts';

export default function GrowthBanner(): ReactNode {
  const growth = useMemory((state) => state.growth);
  return (
    growth && (
      <Notice tone="warn" title="Memory keeps growing">
        {describeGrowth(growth)} That looks like a leak. A reload frees it; the <Link href="/memory">memory view</Link>{' '}
        shows what grows.
      </Notice>
    )
  );
}
