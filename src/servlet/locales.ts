import { byQuality } from '../core/header-values.js';

let systemLocale: Intl.Locale | undefined;

/** The locale of the process. */
export function defaultLocale(): Intl.Locale {
  return (systemLocale ??= new Intl.Locale(new Intl.DateTimeFormat().resolvedOptions().locale));
}

/** The locales among the items of `Accept-Language`, best first, or else the default one. */
export function acceptedLocales(items: readonly string[]): Intl.Locale[] {
  const locales = byQuality(items).flatMap(({ value, quality }) => {
    try {
      return quality > 0 ? [localeOf(value)] : [];
    } catch {
      return [];
    }
  });
  return locales.length > 0 ? locales : [defaultLocale()];
}

/** Takes Java's `fr_CA` as well as `fr-CA`. */
export function localeOf(locale: Intl.Locale | string): Intl.Locale {
  return typeof locale === 'string' ? new Intl.Locale(locale.replaceAll('_', '-')) : locale;
}

/** The charset that `encodings` has for the locale, or else for its language. */
export function encodingFor(locale: Intl.Locale, encodings: ReadonlyMap<string, string>): string | null {
  const byTag = new Map([...encodings].map(([tag, charset]) => [tag.replaceAll('_', '-').toLowerCase(), charset]));
  return byTag.get(locale.baseName.toLowerCase()) ?? byTag.get(locale.language) ?? null;
}
