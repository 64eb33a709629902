// Java's SimpleDateFormat patterns, which name log files and stamp their lines.
import { ConfigError } from '../../../core/errors.js';
import { type ValueType, types } from '../../../core/value-types.js';

/** `wall` shows the zone's clock in its UTC fields. */
type Field = (wall: Date, offsetMinutes: number, ms: number) => string;

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;
const FIXED_ZONE = /^(?:GMT|UTC)?(?:([-+])(\d{1,2}):?(\d\d)?)?$/;

const NUMBERS: Record<string, (wall: Date) => number> = {
  y: (wall) => wall.getUTCFullYear(),
  M: (wall) => wall.getUTCMonth() + 1,
  d: (wall) => wall.getUTCDate(),
  D: (wall) => Math.floor((wall.getTime() - Date.UTC(wall.getUTCFullYear(), 0, 0)) / DAY_MS),
  u: (wall) => wall.getUTCDay() || 7,
  H: (wall) => wall.getUTCHours(),
  k: (wall) => wall.getUTCHours() || 24,
  K: (wall) => wall.getUTCHours() % 12,
  h: (wall) => wall.getUTCHours() % 12 || 12,
  m: (wall) => wall.getUTCMinutes(),
  s: (wall) => wall.getUTCSeconds(),
  S: (wall) => wall.getUTCMilliseconds(),
};

/** `GMT`, `GMT+2` or a name such as `Europe/Paris`. */
export const timeZoneType: ValueType<string> = {
  name: 'time zone',
  convert(value) {
    const zone = types.text.convert(value).trim();
    try {
      offsetIn(zone);
      return zone;
    } catch {
      throw new ConfigError(`must be a time zone such as GMT, GMT+2 or Europe/Paris, not "${zone}"`);
    }
  },
};

/** Returns what formats a time in milliseconds. Throws a `ConfigError` for a pattern that it cannot follow. */
export function compileDateFormat(pattern: string, zone = 'GMT', locale = 'en'): (ms: number) => string {
  const offsetAt = offsetIn(timeZoneType.convert(zone));
  const fields = [...pattern.matchAll(/'((?:[^']|'')+)'|''|([a-zA-Z])\2*|[^]/g)].map(
    ([token, quoted, letter]): Field => {
      if (token === "'") throw new ConfigError(`the date format "${pattern}" has a quote that is never closed`);
      if (letter === undefined) return () => (quoted ?? token).replaceAll("''", "'");
      const field = fieldFor(letter, token.length, zone, locale.replace('_', '-'));
      if (field) return field;
      throw new ConfigError(
        `the date format "${pattern}" has the letter ${letter}, which Berth does not know; put text in '…'`,
      );
    },
  );

  const resolutionMs = pattern.includes('S') ? 1 : 1000;
  let [lastTick, lastText] = [NaN, ''];
  return (ms) => {
    const tick = Math.floor(ms / resolutionMs);
    if (tick !== lastTick) {
      const offset = offsetAt(ms);
      const wall = new Date(ms + offset * MINUTE_MS);
      [lastTick, lastText] = [tick, fields.map((field) => field(wall, offset, ms)).join('')];
    }
    return lastText;
  };
}

function fieldFor(letter: string, count: number, zone: string, locale: string): Field | null {
  const length = count > 3 ? 'long' : 'short';
  if (letter === 'M' && count > 2) return named(locale, { month: length });
  if (letter === 'E') return named(locale, { weekday: length });
  if (letter === 'a') return (wall) => (wall.getUTCHours() < 12 ? 'AM' : 'PM');
  if (letter === 'y' && count === 2) return (wall) => padded(wall.getUTCFullYear() % 100, 2);
  if (letter === 'Z') return (_, offset) => signed(offset, '');
  if (letter === 'X') {
    return (_, offset) => (offset === 0 ? 'Z' : signed(offset, count > 2 ? ':' : '').slice(0, count === 1 ? 3 : 6));
  }
  if (letter === 'z') {
    if (FIXED_ZONE.test(zone)) return () => zone;
    const format = intlFormat(locale, { timeZone: zone, timeZoneName: length });
    return (_wall, _offset, ms) => format.formatToParts(ms).find(({ type }) => type === 'timeZoneName')!.value;
  }
  const number = NUMBERS[letter];
  return number ? (wall) => padded(number(wall), count) : null;
}

const MONTHS = 'JanFebMarAprMayJunJulAugSepOctNovDec';

function named(locale: string, options: Intl.DateTimeFormatOptions): Field {
  // The usual log needs no more than this, and so never loads the megabytes of ICU's data.
  if (locale === 'en' && options.month === 'short') return (wall) => MONTHS.slice(wall.getUTCMonth() * 3).slice(0, 3);
  const format = intlFormat(locale, { ...options, timeZone: 'UTC' });
  return (wall) => format.format(wall);
}

function intlFormat(locale: string, options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat(locale, options);
  } catch {
    throw new ConfigError(`"${locale}" is not a language tag such as en or fr-FR`);
  }
}

/** Returns what gives the minutes that `zone` is ahead of UTC at some time. */
function offsetIn(zone: string): (ms: number) => number {
  const minutesOf = ([, sign, hours = '0', minutes = '0']: RegExpExecArray): number =>
    (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
  const fixed = FIXED_ZONE.exec(zone);
  if (fixed) return () => minutesOf(fixed);
  const format = new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
  return (ms) => minutesOf(/GMT(?:([-+])(\d\d):(\d\d))?/.exec(format.format(ms))!);
}

function signed(minutes: number, separator: string): string {
  const size = Math.abs(minutes);
  return `${minutes < 0 ? '-' : '+'}${padded(Math.floor(size / 60), 2)}${separator}${padded(size % 60, 2)}`;
}

function padded(number: number, width: number): string {
  return String(number).padStart(width, '0');
}
