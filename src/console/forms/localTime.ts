// A time as the viewer's clock shows it: `2026-10-25T02:30:00`. When the clock goes back it shows an hour twice, and the
// second is marked.

export const secondMark = ' again';

const day = 86_400_000;

export function zoneName(): string {
  return Intl.DateTimeFormat().resolvedOptions().timeZone;
}

export function toLocalTime(iso: string): string {
  const date = new Date(iso);
  if (Number.isNaN(date.getTime())) return '';
  const clock = clockOf(date);
  const [, second] = instantsAt(clock);
  return second && date >= second ? clock + secondMark : clock;
}

export function fromLocalTime(text: string): string {
  if (!/^\d{4}-\d\d-\d\dT\d\d:\d\d/.test(text)) throw new Error('Enter a date and a time.');
  const [first, second] = instantsAt(text.replace(secondMark, ''));
  if (!first) throw new Error(`The clocks in ${zoneName()} skip this time.`);
  return ((text.endsWith(secondMark) && second) || first).toISOString();
}

/** None where the clock skips the time, and two where it repeats it. */
export function instantsAt(clock: string): Date[] {
  const first = new Date(clock);
  const shift = (new Date(first.getTime() + day).getTimezoneOffset() - first.getTimezoneOffset()) * 60_000;
  const candidates = shift > 0 ? [first, new Date(first.getTime() + shift)] : [first];
  return candidates.filter((date) => clockOf(date).slice(0, 16) === clock.slice(0, 16));
}

function clockOf(date: Date): string {
  const padded = (parts: number[]) => parts.map((part) => String(part).padStart(2, '0'));
  const [month, dayOfMonth] = padded([date.getMonth() + 1, date.getDate()]);
  const time = padded([date.getHours(), date.getMinutes(), date.getSeconds()]).join(':');
  return `${String(date.getFullYear()).padStart(4, '0')}-${month}-${dayOfMonth}T${time}`;
}
