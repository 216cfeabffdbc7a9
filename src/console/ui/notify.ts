import { notifications } from '@mantine/notifications';

export function notify(message: string, tone: 'done' | 'problem' = 'done'): void {
  notifications.show({
    id: message,
    message,
    color: tone === 'done' ? 'teal' : 'red',
    autoClose: tone === 'done' ? 3000 : 10_000,
    withBorder: true,
    closeButtonProps: { 'aria-label': 'Dismiss' },
  });
}
