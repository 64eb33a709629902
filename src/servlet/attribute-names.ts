// The attributes that the specification defines have two names, and either finds them.

const JAVAX = 'javax.servlet.';
const JAKARTA = 'jakarta.servlet.';

/** The other spelling of `name`, if it has one. */
export function twinOf(name: string): string | null {
  if (name.startsWith(JAVAX)) return JAKARTA + name.slice(JAVAX.length);
  return name.startsWith(JAKARTA) ? JAVAX + name.slice(JAKARTA.length) : null;
}

export function readAttribute(attributes: ReadonlyMap<string, unknown> | null, name: string): unknown {
  if (!attributes || typeof name !== 'string') return null;
  const twin = twinOf(name);
  return attributes.get(name) ?? (twin === null ? null : attributes.get(twin)) ?? null;
}

/** Null or undefined removes the attribute. Returns the old value. */
export function writeAttribute(attributes: Map<string, unknown>, name: string, value: unknown): unknown {
  const oldValue = readAttribute(attributes, name);
  const twin = twinOf(name);
  if (twin !== null) attributes.delete(twin);
  if (value === null || value === undefined) attributes.delete(name);
  else attributes.set(name, value);
  return oldValue;
}
