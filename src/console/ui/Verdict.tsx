import { BlockedIcon, CheckCircleFillIcon, XCircleIcon } from '@primer/octicons-react';

interface Props {
  yes: boolean;
  labels?: [yes: string, no: string];
  /** Marks what refuses, as against what merely does not allow. */
  alarming?: boolean;
}

export function Verdict({ yes, labels = ['Allowed', 'Refused'], alarming }: Props) {
  const VerdictIcon = alarming ? BlockedIcon : yes ? CheckCircleFillIcon : XCircleIcon;
  const color = alarming ? '--mantine-color-error' : yes ? '--allowed' : '--mantine-color-dimmed';
  return (
    <span style={{ color: `var(${color})`, flexShrink: 0 }}>
      <VerdictIcon size={14} aria-label={labels[yes ? 0 : 1]} />
    </span>
  );
}
