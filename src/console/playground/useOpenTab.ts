import { useEditorContext } from '@graphiql/react';
import { useEffect, useEffectEvent } from 'react';
import { flushSync } from 'react-dom';
import { setParams, useRoute } from '../shell/route.js';

export function useOpenTab(): (query: string, variables?: string) => void {
  const { addTab, queryEditor, variableEditor } = useEditorContext({ nonNull: true });
  return (query, variables = '') => {
    // The new tab must be the active one before its text is set.
    flushSync(addTab);
    queryEditor?.setValue(query);
    variableEditor?.setValue(variables);
  };
}

/** Opens the `query` and `variables` of the address in a tab. Anyone can write a link, so it does not run them. */
export function useLinkedQuery(): void {
  const { queryEditor, variableEditor } = useEditorContext({ nonNull: true });
  const { params } = useRoute();
  const openTab = useOpenTab();
  const query = queryEditor && variableEditor && params.get('query');
  const follow = useEffectEvent((linked: string) => {
    openTab(linked, params.get('variables') ?? '');
    setParams({ query: null, variables: null });
  });
  useEffect(() => {
    // React cannot flush from inside an effect.
    const timer = query ? setTimeout(() => follow(query)) : undefined;
    return () => clearTimeout(timer);
  }, [query]);
}
