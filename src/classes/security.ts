import { type ClassTable, exported } from '../core/class-finder.js';
import { inertClass } from '../xml/inert.js';
import { enumClass } from '../xml/values/value-class.js';

const constraints = (): Promise<typeof import('../security/constraint.js')> => import('../security/constraint.js');

const inert = (...names: string[]): ClassTable =>
  Object.fromEntries(names.map((name) => [name, () => Promise.resolve(inertClass(name.replace(/.*\./, '')))]));

export const securityClasses: ClassTable = {
  // Jetty 6's SecurityHandler takes constraint mappings itself.
  ...exported(
    () => import('../security/constraint-security-handler.js'),
    'ConstraintSecurityHandler',
    'SecurityHandler',
  ),
  ...exported(
    () => import('../security/path-mapped-security-handler.js'),
    'PathMappedSecurityHandler',
    'SecurityHandler.PathMapped',
  ),
  ...exported(() => import('../security/constraint-mapping.js'), 'ConstraintMapping'),
  ...exported(constraints, 'Constraint'),
  'Constraint.Builder': async () => (await constraints()).ConstraintBuilder,
  'Constraint.Authorization': async () => enumClass('Authorization', (await constraints()).AUTHORIZATIONS),
  'Constraint.Transport': async () => enumClass('Transport', (await constraints()).TRANSPORTS),

  ...exported(() => import('../security/authenticators/basic-authenticator.js'), 'BasicAuthenticator'),
  ...exported(() => import('../security/authenticators/digest-authenticator.js'), 'DigestAuthenticator'),
  ...exported(() => import('../security/authenticators/form-authenticator.js'), 'FormAuthenticator'),
  ...exported(
    () => import('../security/authenticators/client-cert-authenticator.js'),
    'ClientCertAuthenticator',
    'SslClientCertAuthenticator',
  ),

  ...exported(() => import('../security/realms/hash-login-service.js'), 'HashLoginService', 'HashUserRealm'),
  ...exported(() => import('../security/realms/user-store.js'), 'UserStore'),
  ...exported(() => import('../security/realms/property-user-store.js'), 'PropertyUserStore'),
  ...exported(() => import('../security/realms/credential.js'), 'Credential'),
  ...exported(() => import('../security/realms/empty-login-service.js'), 'EmptyLoginService'),

  ...exported(() => import('../security/openid/openid-configuration.js'), 'OpenIdConfiguration'),
  ...exported(() => import('../security/openid/openid-login-service.js'), 'OpenIdLoginService'),
  ...exported(() => import('../security/openid/openid-authenticator.js'), 'OpenIdAuthenticator'),

  // These ask for what Berth does anyway.
  ...inert('DefaultIdentityService', 'DefaultAuthenticatorFactory', 'OpenIdAuthenticatorFactory'),
  // Jetty's own jetty-openid.xml builds a client. Berth uses fetch, which verifies every certificate.
  ...inert('HttpClient', 'HttpClientTransportOverHTTP', 'ClientConnector'),
};
