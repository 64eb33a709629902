/** Java's system properties: what `-Dname=value` and `System.setProperty` set. As in Java, they are process-wide. */
export const systemProperties = new Map<string, string>();
