// Time zones, durations, locales and character sets. A setting takes each as text or as milliseconds.
import { types } from '../../core/value-types.js';
import { argumentOf, valueClass } from './value-class.js';

/** `java.util.TimeZone` and `java.time.ZoneId` in one. */
export class TimeZone {
  readonly #id: string;

  constructor(id: unknown) {
    this.#id = argumentOf('TimeZone', () => types.text.convert(id));
  }

  static getTimeZone(id: unknown): TimeZone {
    return new TimeZone(id);
  }

  static of(id: unknown): TimeZone {
    return new TimeZone(id);
  }

  static getDefault(): TimeZone {
    return new TimeZone(new Intl.DateTimeFormat().resolvedOptions().timeZone);
  }

  static systemDefault(): TimeZone {
    return TimeZone.getDefault();
  }

  getID(): string {
    return this.#id;
  }

  toString(): string {
    return this.#id;
  }
}

const UNIT_MS = { Millis: 1, Seconds: 1000, Minutes: 60_000, Hours: 3_600_000, Days: 86_400_000 };

/** A duration is its milliseconds. */
export const Duration = valueClass('Duration', null, {
  ZERO: 0,
  ...Object.fromEntries(
    Object.entries(UNIT_MS).map(([unit, ms]) => [
      `of${unit}`,
      (count: unknown) => argumentOf(`Duration.of${unit}`, () => types.integer.convert(count)) * ms,
    ]),
  ),
});

const localeOf = (...parts: unknown[]): string => parts.filter(Boolean).join('-');

/** A locale is its language tag. */
export const Locale = valueClass('Locale', localeOf, {
  of: localeOf,
  forLanguageTag: localeOf,
  getDefault: () => new Intl.DateTimeFormat().resolvedOptions().locale,
  ...{ ENGLISH: 'en', US: 'en-US', UK: 'en-GB', FRENCH: 'fr', FRANCE: 'fr-FR', GERMAN: 'de', GERMANY: 'de-DE' },
});

/** A character set is its name. */
export const Charset = valueClass('Charset', null, {
  forName: String,
  defaultCharset: () => 'UTF-8',
  ...{ UTF_8: 'UTF-8', UTF_16: 'UTF-16', ISO_8859_1: 'ISO-8859-1', US_ASCII: 'US-ASCII' },
});
