import { type RefObject, useLayoutEffect, useRef } from 'react';

/** Marks a picker's box as invalid while it holds text, so that its form is not sent without what the text meant. */
export function useUnpickedText(text: string): RefObject<HTMLInputElement | null> {
  const field = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    field.current?.setCustomValidity(text && `“${text}” is not picked yet. Pick from the list, or clear the text.`);
  }, [text]);
  return field;
}
