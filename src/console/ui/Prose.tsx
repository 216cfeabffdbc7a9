import { Code } from '@mantine/core';

/** A description. Backticks mark code; all else stays text. */
export function Prose({ text }: { text: string | null | undefined }) {
  return text?.split(/`([^`]+)`/).map((part, index) => (index % 2 ? <Code key={index}>{part}</Code> : part));
}
