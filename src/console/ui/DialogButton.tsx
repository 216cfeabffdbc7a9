import { Button, type ButtonProps, Modal } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import type { ReactNode } from 'react';

interface Props extends Omit<ButtonProps, 'children'> {
  label: string;
  title?: string;
  /** Where the label alone would not tell this button from its neighbours. */
  'aria-label'?: string;
  children(close: () => void): ReactNode;
}

export function DialogButton({ label, title = label, children, ...button }: Props) {
  const [opened, { open, close }] = useDisclosure();
  return (
    <>
      <Button variant="default" {...button} onClick={open}>
        {label}
      </Button>
      <Modal opened={opened} onClose={close} title={title} size={480} closeOnClickOutside={false}>
        {children(close)}
      </Modal>
    </>
  );
}
