import type { EditorContextType } from '@graphiql/react';
import { messageOf } from '../api/ApiError.js';
import { parseJson } from '../forms/parseJson.js';
import { notify } from '../ui/notify.js';

export type Editors = EditorContextType;

export function textsOf({ queryEditor, variableEditor, headerEditor }: Editors) {
  return {
    query: queryEditor?.getValue() ?? '',
    variables: variableEditor?.getValue() ?? '',
    headers: headerEditor?.getValue() ?? '',
  };
}

/** GraphiQL's own would drop comments and round long numbers. */
export async function prettify({ queryEditor, variableEditor, headerEditor }: Editors): Promise<void> {
  try {
    const [{ format }, graphql] = await Promise.all([
      import('prettier/standalone'),
      import('prettier/plugins/graphql'),
    ]);
    queryEditor?.setValue(await format(queryEditor.getValue(), { parser: 'graphql', plugins: [graphql] }));
    for (const editor of [variableEditor, headerEditor]) {
      if (editor?.getValue().trim()) editor.setValue(JSON.stringify(parseJson(editor.getValue()), null, 2));
    }
  } catch (error) {
    notify(messageOf(error).split('\n')[0] ?? '', 'problem');
  }
}
