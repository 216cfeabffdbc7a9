import { Button, Skeleton, Stack } from '@mantine/core';
import { AlertIcon, LockIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import { isDenial, messageOf } from '../api/ApiError.js';
import { Empty } from './Empty.js';

interface Props<Data> {
  from: { data: Data | undefined; error: unknown; mutate(): unknown };
  children(data: Data): ReactNode;
}

/** The loading and error states of one read. */
export function Loaded<Data>({ from: { data, error, mutate }, children }: Props<Data>) {
  if (isDenial(error)) return <Empty icon={LockIcon} title="Not allowed" text={messageOf(error)} />;
  if (error) {
    return (
      <Empty icon={AlertIcon} title="This could not be loaded" text={messageOf(error)}>
        <Button variant="default" onClick={() => void mutate()}>
          Try again
        </Button>
      </Empty>
    );
  }
  return data === undefined ? <Loading /> : children(data);
}

export function Loading() {
  return (
    <Stack p="md" gap="sm" role="status" aria-label="Loading" aria-busy>
      <Skeleton h={14} w="40%" />
      <Skeleton h={14} w="85%" />
      <Skeleton h={14} w="65%" />
    </Stack>
  );
}
