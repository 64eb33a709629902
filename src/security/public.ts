export type { AuthenticatedUser } from './authenticated-user.js';
export type { Authenticator, AuthenticatorConfiguration, AuthenticatorFactory, ServeAs } from './authenticator.js';
export { type Authorization, Constraint, type Transport } from './constraint.js';
export { ConstraintMapping } from './constraint-mapping.js';
export { ConstraintSecurityHandler } from './constraint-security-handler.js';
export type { DigestProof, LoginService, UserIdentity } from './login-service.js';
export { PathMappedSecurityHandler } from './path-mapped-security-handler.js';
export { SecurityHandler } from './security-handler.js';
