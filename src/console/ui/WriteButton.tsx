import { Button, type ButtonProps } from '@mantine/core';
import { useTransition } from 'react';
import type { Call } from '../api/Api.js';
import { messageOf } from '../api/ApiError.js';
import { useWrite } from '../api/useWrite.js';
import { notify } from './notify.js';

/** Runs a mutation that needs no form, and says how it went. */
export function WriteButton({ call, done, ...button }: ButtonProps & { call: Call; done: string | (() => unknown) }) {
  const write = useWrite();
  const [pending, start] = useTransition();
  const run = () =>
    write(call).then(
      async () => void (typeof done === 'string' ? notify(done) : await done()),
      (error: unknown) => notify(messageOf(error), 'problem'),
    );
  return <Button variant="default" size="compact-sm" {...button} loading={pending} onClick={() => start(run)} />;
}
