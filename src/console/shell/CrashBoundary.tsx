import { Button } from '@mantine/core';
import { AlertIcon } from '@primer/octicons-react';
import { Component, type ReactNode } from 'react';
import { messageOf } from '../api/ApiError.js';
import { Empty } from '../ui/Empty.js';

/** Keeps the navigation alive when a page fails, as when an upgrade has replaced the code that it loads on demand. */
export class CrashBoundary extends Component<{ children: ReactNode }, { message?: string }> {
  override state: { message?: string } = {};

  static getDerivedStateFromError(error: unknown) {
    return { message: messageOf(error) };
  }

  override render() {
    if (this.state.message === undefined) return this.props.children;
    return (
      <Empty icon={AlertIcon} title="This page failed" text={this.state.message}>
        <Button variant="default" onClick={() => location.reload()}>
          Reload
        </Button>
      </Empty>
    );
  }
}
