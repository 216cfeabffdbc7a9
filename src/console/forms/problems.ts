import { ApiError, messageOf } from '../api/ApiError.js';
import { capitalize } from '../ui/capitalize.js';
import type { FormInput } from './defineInput.js';

/** Messages by the name of their input. Those of the whole form have the name ''. */
export type Problems = Map<string, string>;

/** What only the controls know: a date that is half-typed has no value, and text in a picker is not yet one. */
export function problemsOfControls(form: HTMLFormElement): Problems {
  const problems: Problems = new Map();
  for (const { name, dataset, type, validity, validationMessage } of form.querySelectorAll('input')) {
    const what = type === 'date' ? 'date' : 'date and time';
    if (validity.badInput) problems.set(name, `This is not a whole, real ${what}. Correct it, or clear all its parts.`);
    else if (validity.customError) problems.set(dataset.name ?? name, validationMessage);
  }
  return problems;
}

/** Puts each failure of a call beside its input, and calls the input by its label. */
export function problemsOfFailure(failure: unknown, inputs: FormInput[]): Problems {
  if (!(failure instanceof ApiError)) return new Map([['', messageOf(failure)]]);
  const named = (name: string | undefined) => inputs.find((input) => input.name.split('.').at(-1) === name);
  const problems: Problems = new Map();
  for (const { field = '', message } of [failure, ...failure.others]) {
    const input = field.split(/\W/).map(named).find(Boolean);
    const text = message.replace(/^(?:"(\w+)"|[A-Z]\w*\.(\w+))(?= )/, (whole, quoted?: string, dotted?: string) =>
      capitalize(named(quoted ?? dotted)?.verboseName ?? whole),
    );
    const name = input?.name ?? '';
    problems.set(name, [problems.get(name), text].filter(Boolean).join(' '));
  }
  return problems;
}
