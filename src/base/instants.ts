const instantPattern =
  /^(\d{4}-\d\d-\d\d)T(\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?(Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/i;

/** A Date that also keeps the microseconds PostgreSQL stores. */
export class Instant extends Date {
  readonly #microseconds: string;

  constructor(milliseconds: number, microseconds: string) {
    super(milliseconds);
    this.#microseconds = microseconds;
  }

  get finerThanDate(): boolean {
    return this.#microseconds !== '000';
  }

  get exactText(): string {
    return this.finerThanDate ? this.toISOString().replace('Z', `${this.#microseconds}Z`) : this.toISOString();
  }
}

export function isCalendarDay(text: string): boolean {
  if (!/^\d{4}-\d\d-\d\d$/.test(text) || text.startsWith('0000')) return false;
  const day = new Date(`${text}T00:00:00Z`);
  return !Number.isNaN(day.getTime()) && day.toISOString().startsWith(text);
}

/** Takes ISO 8601 with an offset. Without one the instant would depend on the server's zone. */
export function parseInstant(text: string): Instant | undefined {
  const [, day, hour, minute, second = '00', fraction = '', offset] = instantPattern.exec(text) ?? [];
  if (!day || !isCalendarDay(day) || Number(hour) > 23) return undefined;
  const digits = fraction.padEnd(6, '0');
  const time = Date.parse(`${day}T${hour}:${minute}:${second}.${digits.slice(0, 3)}${offset?.toUpperCase()}`);
  const year = new Date(time).getUTCFullYear();
  return year >= 1 && year <= 9999 ? new Instant(time, digits.slice(3, 6)) : undefined;
}

/** The text of a time that a Date would cut short. Undefined for any other value. */
export function finerText(value: unknown): string | undefined {
  return value instanceof Instant && value.finerThanDate ? value.exactText : undefined;
}

export function instantText(date: Date): string {
  return date instanceof Instant ? date.exactText : date.toISOString();
}

/** Turns PostgreSQL's text for a UTC timestamp into the form that `instantText` gives, and keeps a " BC" at its end. */
export function instantFromSql(text: string): string {
  const space = text.indexOf(' ');
  if (space < 0) return text;
  const era = text.endsWith(' BC') ? ' BC' : '';
  const fraction = text.slice(space + 10, text.length - era.length);
  return `${text.slice(0, space)}T${text.slice(space + 1, space + 9)}.${fraction.padEnd(fraction.length > 3 ? 6 : 3, '0')}Z${era}`;
}

/** A day or a time that a column can hold, and so a key or a cursor, though no input may. */
export function isDistantTime(text: unknown): text is string {
  return (
    typeof text === 'string' && /^(-?infinity|(\d{4}(?=-.* BC$)|\d{5,7})-\d\d-\d\d(T[\d:.]{12,15}Z)?( BC)?)$/.test(text)
  );
}
