import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { answering } from '../support/embedded.js';
import { logText } from '../support/log.js';
import { authority, handshake, identity, revocationList } from '../support/pki.js';
import { fixture, pemFiles, serveTls } from './support.js';

const root = authority('Root');
const middle = authority('Middle', { issuer: root });
const ann = identity('ann', { issuer: root });
const bob = identity('bob', { issuer: middle });
const pinned = identity('pinned');
const site = identity('localhost');

const handler = answering((request) => {
  const chain = request.getAttribute('jakarta.servlet.request.X509Certificate');
  return chain?.map(({ subject }) => subject.slice(3)).join('<') ?? 'anonymous';
});

async function guarded(trusted, { crl = null, ...more } = {}) {
  const { dir, settings } = pemFiles(site, { 'trust.pem': trusted.map(({ cert }) => cert).join(''), crl: crl ?? '' });
  const trust = { needClientAuth: true, trustStorePath: dir.path('trust.pem'), crlPath: crl && dir.path('crl') };
  const served = await serveTls({ ...settings, ...trust, ...more }, { handler });
  const visit = async (client, options = {}) => {
    const { socket } = await handshake(served.port, { key: client?.key, cert: client?.chain, ...options });
    const visited = { resumed: socket.isSessionReused(), session: socket.getSession(), who: '' };
    socket.on('session', (session) => (visited.session = session)).write('GET / HTTP/1.0\r\nHost: localhost\r\n\r\n');
    visited.who = (await text(socket).catch(() => '')).split('\r\n\r\n')[1] ?? 'refused';
    return visited;
  };
  const who = (client) =>
    visit(client).then(
      ({ who }) => who,
      () => 'refused',
    );
  return { ...served, dir, visit, who };
}

describe('needClientAuth', () => {
  const withoutConstraints = identity('bare', {
    extensions: [{ name: 'keyUsage', keyCertSign: true, digitalSignature: true }],
  });
  const markedAsAuthority = identity('marked', {
    extensions: [
      { name: 'basicConstraints', cA: true },
      { name: 'extKeyUsage', clientAuth: true },
    ],
  });
  const oneOfMany = identity('one', { issuer: authority('Elsewhere') });
  const serverOnly = [{ name: 'extKeyUsage', serverAuth: true }];

  it.each([
    ['issued by a trusted root', [root], ann, 'ann'],
    ['that brings its intermediate', [root], bob, 'bob<Middle'],
    ['whose intermediate is trusted without its root', [middle], bob, 'bob<Middle'],
    ['that is self-signed and in the trust store', [root, pinned], pinned, 'pinned'],
    ['that is in the trust store without its issuer', [oneOfMany], oneOfMany, 'one'],
    ['that is missing', [root], null, 'refused'],
    ['from the root above a trusted intermediate', [middle], ann, 'refused'],
    ['from another authority of the same name', [root], identity('eve', { issuer: authority('Root') }), 'refused'],
    ['that has expired', [root], identity('old', { issuer: root, days: [-9, -1] }), 'refused'],
    ['that is only for servers', [root], identity('web', { issuer: root, extensions: serverOnly }), 'refused'],
    ["signed by a trusted client's key", [pinned], identity('eve', { issuer: pinned }), 'refused'],
    [
      'signed by a trusted client that has no constraints',
      [withoutConstraints],
      identity('eve', { issuer: withoutConstraints }),
      'refused',
    ],
    ['made for a client but marked as an authority', [markedAsAuthority], markedAsAuthority, 'marked'],
    ['signed by such a client', [markedAsAuthority], identity('eve', { issuer: markedAsAuthority }), 'refused'],
    ['signed by a client of a trusted root', [root], identity('eve', { issuer: ann }), 'refused'],
  ])('decides on a certificate %s', async (_, trusted, client, expected) => {
    expect(await (await guarded(trusted)).who(client)).toBe(expected);
  });

  it('names an authority that may have been meant as a client, and no other', async () => {
    await guarded([root, pinned, identity('unclear', { extensions: [{ name: 'basicConstraints', cA: true }] })]);
    expect(logText().match(/CN=\w+(?= in the trust store has CA:TRUE)/g)).toEqual(['CN=unclear']);
  });

  it('refuses a trusted client whose own certificate has expired, and logs why', async () => {
    const lapsed = identity('lapsed', { days: [-9, -1] });
    expect(await (await guarded([lapsed])).who(lapsed)).toBe('refused');
    expect(logText()).toContain('the certificate of CN=lapsed has expired');
  });

  it.each([
    [{ maxCertPathLength: 0 }, ann, bob],
    [{ endpointIdentificationAlgorithm: 'HTTPS' }, identity('ann', { issuer: root, hosts: ['127.0.0.1'] }), ann],
  ])('obeys %o', async (settings, admitted, refused) => {
    const { who } = await guarded([root], settings);
    expect([await who(admitted), await who(refused)]).toEqual(['ann', 'refused']);
  });

  it.each(['trust.jks', 'trust.p12', 'root.pem'])('reads the trust store %s', async (name) => {
    const { factory } = await guarded([], { trustStorePath: fixture(name), trustStorePassword: 'trust-secret' });
    expect(factory.context.trust.anchors).toEqual([expect.stringContaining('TRUSTED CERTIFICATE')]);
  });

  it('does not trust the issuer of its own key when the keystore stands in for the trust store', async () => {
    const { factory } = await serveTls({
      keyStorePath: fixture('rsa.p12'),
      keyStorePassword: 'store-secret',
      needClientAuth: true,
    });
    expect(factory.context.trust.anchors).toEqual([expect.stringContaining('BEGIN CERTIFICATE')]);
  });

  it.each([
    [{ trustStorePath: null }, /need a trust store/],
    [{ validatePeerCerts: true }, /set crlPath/],
    [{ crl: revocationList(authority('Root'), []) }, /list of CN=Root was not signed by that authority's key/],
    [{ crl: 'nothing' }, /holds no revocation list/],
  ])('fails the start with unusable settings (%#)', async (settings, message) => {
    await expect(guarded([root], settings)).rejects.toThrow(message);
  });
});

it('says that a trust store has no effect while no client is asked for a certificate', async () => {
  expect(await (await guarded([root], { needClientAuth: false })).who(ann)).toBe('anonymous');
  expect(logText()).toContain('trustStorePath has no effect without needClientAuth');
});

describe('wantClientAuth', () => {
  it('admits a client without a certificate, also when it resumes, and refuses an untrusted one', async () => {
    const { who, visit } = await guarded([root], { needClientAuth: false, wantClientAuth: true });
    expect([await who(ann), await who(pinned)]).toEqual(['ann', 'refused']);
    expect(await visit(null, { session: (await visit(null)).session })).toMatchObject({
      resumed: true,
      who: 'anonymous',
    });
  });
});

describe('revocation', () => {
  it('refuses the revoked, and neither trusted self-signed clients nor chains whose intermediate has no list', async () => {
    const { who } = await guarded([root, pinned], { crl: revocationList(root, [ann]) });
    expect([await who(ann), await who(pinned), await who(bob)]).toEqual(['refused', 'pinned', 'bob<Middle']);
  });

  it.each([
    ['by the second list of a file', revocationList(root, []) + revocationList(middle, [bob])],
    ['through its intermediate', revocationList(root, [middle])],
    ['by a list in DER', Buffer.from(revocationList(middle, [bob]).replace(/-----.*?-----/g, ''), 'base64')],
  ])('refuses a client %s', async (_, crl) => {
    const { who } = await guarded([root], { crl });
    expect([await who(ann), await who(bob)]).toEqual(['ann', 'refused']);
  });

  it.each([
    [false, 'ann'],
    [true, 'refused'],
  ])('logs an overdue list, and with validatePeerCerts=%s comes to %s', async (validatePeerCerts, expected) => {
    const { who } = await guarded([root], { crl: revocationList(root, [], -1), validatePeerCerts });
    expect(await who(ann)).toBe(expected);
    expect(logText()).toContain('is overdue; replace it');
  });

  it.each(['TLSv1.2', 'TLSv1.3'])('holds for a session of %s that began before it', async (maxVersion) => {
    const { visit, dir, factory } = await guarded([root], { crl: revocationList(root, []) });
    const { session } = await visit(bob, { maxVersion });
    expect(await visit(bob, { maxVersion, session })).toMatchObject({ resumed: true, who: 'bob<Middle' });
    dir.write('crl', revocationList(root, [middle]));
    await factory.reload();
    expect(
      await visit(bob, { maxVersion, session }).then(
        ({ who }) => who,
        () => 'refused',
      ),
    ).toBe('refused');
  });

  it('closes the open connections of a revoked client, and no others', async () => {
    const { port, dir, factory } = await guarded([root], { crl: revocationList(root, []) });
    const connect = async ({ key, chain }) => {
      const { socket } = await handshake(port, { key, cert: chain });
      socket.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n');
      await once(socket, 'data');
      return socket;
    };
    const [anns, bobs] = [await connect(ann), await connect(bob)];
    dir.write('crl', revocationList(root, [ann]));
    await factory.reload();
    await once(anns, 'close');
    bobs.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n');
    expect(String(await once(bobs, 'data'))).toContain('200 OK');
  });
});
