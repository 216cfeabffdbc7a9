import { CheckCircleFillIcon, XCircleIcon } from '@primer/octicons-react';

export function Verdict({ yes, labels = ['Allowed', 'Refused'] }: { yes: boolean; labels?: [string, string] }) {
  const VerdictIcon = yes ? CheckCircleFillIcon : XCircleIcon;
  return (
    <span style={{ color: yes ? 'var(--allowed)' : 'var(--mantine-color-dimmed)', flexShrink: 0 }}>
      <VerdictIcon size={14} aria-label={labels[yes ? 0 : 1]} verticalAlign="-2px" />
    </span>
  );
}
