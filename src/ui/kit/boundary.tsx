import { Component, type ReactNode, Suspense } from 'react';
import { messageOf } from '../../core/verdict.ts';
import { Button } from './button.tsx';
import { Notice } from './states.tsx';

interface Props {
  readonly fallback?: ReactNode;
  readonly children: ReactNode;
}

/** Keeps a part that is still loading, or that fails, from taking the rest of the page with it. */
export class Boundary extends Component<Props, { problem?: string }> {
  override state: { problem?: string } = {};

  static getDerivedStateFromError(error: unknown): { problem: string } {
    return { problem: messageOf(error) };
  }

  override render(): ReactNode {
    if (this.state.problem === undefined) {
      return <Suspense fallback={this.props.fallback}>{this.props.children}</Suspense>;
    }
    const reload = <Button onClick={() => location.reload()}>Reload</Button>;
    return (
      <Notice tone="bad" title="This part of the page failed" actions={reload}>
        {this.state.problem}
      </Notice>
    );
  }
}
