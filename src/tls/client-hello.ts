// The host that a TLS client asks for, read ahead of the handshake. Node's SNICallback only adds a certificate to the
// default one, so with RSA and EC keys side by side a client may be given the wrong site's.

const HANDSHAKE_RECORD = 22;
const RECORD_HEAD = 5;
const MESSAGE_HEAD = 4;
const SERVER_NAME_EXTENSION = 0;
/** Several times the hello of any real client. */
export const MAX_HELLO_BYTES = 32 * 1024;
const UNNAMED = { serverName: null };

/** Null while more bytes are needed. What is not a well-formed hello names no host, and is OpenSSL's to refuse. */
export function parseClientHello(bytes: Buffer): { readonly serverName: string | null } | null {
  const fragments: Buffer[] = [];
  let size = 0;
  let needed = Infinity;
  for (let offset = 0; size < needed;) {
    if (offset < bytes.length && bytes[offset] !== HANDSHAKE_RECORD) return UNNAMED;
    const start = offset + RECORD_HEAD;
    offset = start <= bytes.length ? start + bytes.readUInt16BE(start - 2) : Infinity;
    if (offset > bytes.length) return bytes.length < MAX_HELLO_BYTES ? null : UNNAMED;
    // Records of a few bytes each are a way to make this loop long, and no way that clients speak.
    if (fragments.push(bytes.subarray(start, offset)) > 64) return UNNAMED;
    size += offset - start;
    if (needed === Infinity && size >= MESSAGE_HEAD) needed = MESSAGE_HEAD + Buffer.concat(fragments).readUIntBE(1, 3);
  }
  try {
    return { serverName: serverNameIn(Buffer.concat(fragments, needed)) };
  } catch (error) {
    if (error instanceof RangeError) return UNNAMED;
    throw error;
  }
}

function serverNameIn(hello: Buffer): string | null {
  // The version and the random bytes, then the session id, the cipher suites and the compression methods.
  let offset = MESSAGE_HEAD + 2 + 32;
  for (const lengthSize of [1, 2, 1]) offset += lengthSize + hello.readUIntBE(offset, lengthSize);
  for (offset += 2; offset < hello.length; offset += 4 + hello.readUInt16BE(offset + 2)) {
    if (hello.readUInt16BE(offset) !== SERVER_NAME_EXTENSION) continue;
    // After the extension's head come the length of the list and the type of its one name.
    const start = offset + 9;
    return hello.toString('latin1', start, start + hello.readUInt16BE(start - 2)) || null;
  }
  return null;
}
