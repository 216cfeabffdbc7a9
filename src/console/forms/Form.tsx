import { Alert, Button, Group, Stack } from '@mantine/core';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { ApiError, messageOf } from '../api/ApiError.js';
import { Control } from './Control.js';
import type { FormInput } from './defineInput.js';
import { type Draft, fromDraft, toDraft } from './draft.js';

export type Values = Record<string, unknown>;

interface Props {
  inputs?: FormInput[];
  initial?: Values;
  submitLabel: string;
  danger?: boolean;
  /** Gets the required values and those that were changed: to write any other might need a further permission. */
  onSubmit(values: Values): Promise<void>;
  onCancel?(): void;
  children?: ReactNode;
}

export function Form({ inputs = [], initial, submitLabel, danger, onSubmit, onCancel, children }: Props) {
  // Fixed when the form opens, so that a refresh behind it cannot turn an untouched value into a change.
  const [start] = useState(initial);
  const [drafts, setDrafts] = useState<ReadonlyMap<string, Draft>>(new Map());
  const [problems, setProblems] = useState<ReadonlyMap<string, string>>(new Map());
  const [failure, setFailure] = useState<string>();
  const [pending, setPending] = useState(false);
  const form = useRef<HTMLFormElement>(null);
  const startOf = (input: FormInput) =>
    toDraft(input, start && Object.hasOwn(start, input.name) ? start[input.name] : input.default);

  useEffect(() => {
    if (problems.size > 0) form.current?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus();
  }, [problems]);

  async function submit() {
    const values: Values = {};
    const found = new Map<string, string>();
    for (const input of inputs) {
      const draft = drafts.get(input.name) ?? startOf(input);
      if (!input.required && JSON.stringify(draft) === JSON.stringify(startOf(input))) continue;
      try {
        values[input.name] = fromDraft(input, draft);
      } catch (error) {
        found.set(input.name, messageOf(error));
      }
    }
    setProblems(found);
    setFailure(undefined);
    if (found.size > 0) return;

    setPending(true);
    try {
      await onSubmit(values);
    } catch (error) {
      const field = error instanceof ApiError ? error.field?.split('.').at(-1) : undefined;
      const input = inputs.find(({ name }) => name.split('.').at(-1) === field);
      if (input) setProblems(new Map([[input.name, messageOf(error)]]));
      else setFailure(messageOf(error));
    } finally {
      setPending(false);
    }
  }

  return (
    <form
      ref={form}
      noValidate
      onSubmit={(event) => {
        event.preventDefault();
        event.stopPropagation();
        if (!pending) void submit();
      }}
    >
      <Stack gap="md">
        {children}
        {inputs.map((input, index) => (
          <Control
            key={input.name}
            input={input}
            first={index === 0}
            draft={drafts.get(input.name) ?? startOf(input)}
            error={problems.get(input.name)}
            onChange={(draft) => setDrafts((before) => new Map(before).set(input.name, draft))}
          />
        ))}
        {failure && (
          <Alert color="red" py="xs" className="prose">
            {failure}
          </Alert>
        )}
        <Group justify="flex-end" gap="xs">
          {onCancel && (
            <Button variant="default" onClick={onCancel}>
              Cancel
            </Button>
          )}
          <Button type="submit" color={danger ? 'red' : undefined} loading={pending}>
            {submitLabel}
          </Button>
        </Group>
      </Stack>
    </form>
  );
}
