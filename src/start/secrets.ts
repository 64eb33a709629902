const SECRET_NAME =
  /passw|passphrase|secret|token|credential|(?:key|pwd|pass|salt)s?(?:$|[._-])|(?:^|[._-])(?:pw|pin)$/i;
/** `keyPath` and `tokenEndpoint` say where a secret is, and are not one. */
const ABOUT_A_SECRET = /(?:path|file|dir|type|provider|endpoint|alias|algorithm|max\w*keys)$/i;
const SECRET_VALUE = /^(?:OBF|CRYPT|MD5):|:\/\/[^/\s]*@|(?:password|pwd|secret|token|key)=|PRIVATE KEY/i;

/** Whether a property or a variable of the environment looks like a password or a key, or holds one. */
export function looksSecret(name: string, value: string): boolean {
  return (SECRET_NAME.test(name) && !ABOUT_A_SECRET.test(name)) || SECRET_VALUE.test(value);
}
