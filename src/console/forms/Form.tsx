import { Alert, Button, Group, Stack } from '@mantine/core';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { messageOf } from '../api/ApiError.js';
import { Control } from './Control.js';
import { defineInput, type FormInput } from './defineInput.js';
import { fromDraft, isPassword, toDraft } from './draft.js';
import { type Problems, problemsOfControls, problemsOfFailure } from './problems.js';
import { useDrafts, type Values } from './useDrafts.js';

export type { Values };

interface Props {
  inputs?: FormInput[];
  /** The stored values. */
  initial?: Values;
  /** Values that are filled in as if they had been typed. */
  preset?: Values;
  /** Keeps what was typed under this name until it is sent or cancelled. */
  draftName?: string;
  submitLabel: string;
  danger?: boolean;
  disabled?: boolean;
  /**
   * Gets the required values and those that were changed: to write any other might need a further permission. `bases`
   * are the stored values that the user saw when they began to change them.
   */
  onSubmit(values: Values, bases: Values): Promise<void>;
  onCancel?(): void;
  children?: ReactNode;
  /** Stands above the buttons. */
  footer?: ReactNode;
}

export function Form(props: Props) {
  const { initial, preset = {}, draftName, submitLabel, danger, disabled, onSubmit, onCancel } = props;
  const inputs = (props.inputs ?? []).flatMap((input) => (isNewPassword(input) ? [input, repeatOf(input)] : input));
  // Fixed when the form opens, so that a refresh behind it cannot turn an untouched value into a change.
  const [start] = useState(initial);
  const { edits, restored, replace, forget } = useDrafts(draftName, inputs);
  const [problems, setProblems] = useState<Problems>(new Map());
  const [pending, setPending] = useState(false);
  const form = useRef<HTMLFormElement>(null);

  function baseOf({ name, default: fallback }: FormInput): unknown {
    const edit = edits.get(name);
    return edit ? edit.base : start && Object.hasOwn(start, name) ? start[name] : fallback;
  }
  const draftOf = (input: FormInput) =>
    edits.get(input.name)?.draft ??
    toDraft(input, Object.hasOwn(preset, input.name) ? preset[input.name] : baseOf(input));

  useEffect(() => {
    if (problems.size > 0) form.current?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus();
  }, [problems]);

  async function submit(element: HTMLFormElement) {
    const [values, bases]: [Values, Values] = [{}, {}];
    const found = problemsOfControls(element);
    for (const input of props.inputs ?? []) {
      const draft = draftOf(input);
      if (isNewPassword(input) && draft !== draftOf(repeatOf(input))) {
        found.set(repeatOf(input).name, 'The two passwords differ.');
      }
      const untouched = JSON.stringify(draft) === JSON.stringify(toDraft(input, baseOf(input)));
      if (found.has(input.name) || (untouched && !input.required)) continue;
      try {
        values[input.name] = fromDraft(input, draft);
        bases[input.name] = baseOf(input);
      } catch (error) {
        found.set(input.name, messageOf(error));
      }
    }
    setProblems(found);
    if (found.size > 0) return;

    setPending(true);
    try {
      await onSubmit(values, bases);
      forget();
    } catch (error) {
      setProblems(problemsOfFailure(error, inputs));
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
        if (!pending && !disabled) void submit(event.currentTarget);
      }}
    >
      <Stack gap="md">
        {restored && (
          <Alert color="yellow" py="xs" role="status">
            <Group justify="space-between" gap="xs">
              This is what you had typed and not yet saved.
              <Button variant="default" size="compact-sm" onClick={() => replace(new Map())}>
                Discard
              </Button>
            </Group>
          </Alert>
        )}
        {props.children}
        {inputs.map((input, index) => (
          <Control
            key={input.name}
            input={input}
            first={index === 0}
            draft={draftOf(input)}
            error={problems.get(input.name)}
            onChange={(draft) => replace(new Map(edits).set(input.name, { draft, base: baseOf(input) }))}
          />
        ))}
        {problems.has('') && (
          <Alert color="red" py="xs" className="prose">
            {problems.get('')}
          </Alert>
        )}
        {props.footer}
        <Group justify="flex-end" gap="xs">
          {onCancel && (
            <Button
              variant="default"
              onClick={() => {
                forget();
                onCancel();
              }}
            >
              Cancel
            </Button>
          )}
          <Button type="submit" color={danger ? 'red' : undefined} loading={pending} disabled={disabled}>
            {submitLabel}
          </Button>
        </Group>
      </Stack>
    </form>
  );
}

function isNewPassword(input: FormInput): boolean {
  return isPassword(input) && input.autoComplete === undefined;
}

function repeatOf({ name, verboseName, blank }: FormInput): FormInput {
  return defineInput(`repeat ${name}`, 'String', { verboseName: `Repeat the ${verboseName.toLowerCase()}`, blank });
}
