export {
  type Alias,
  type AliasCheck,
  AllowedResourceAliasChecker,
  SymlinkAllowedResourceAliasChecker,
} from './alias-checks.js';
export { ContextHandler } from './context-handler.js';
export { ContextHandlerCollection } from './context-handler-collection.js';
export { HandlerCollection, HandlerSequence, HandlerSequence as HandlerList } from './handler-sequence.js';
export { DefaultHandler } from './default-handler.js';
export { MimeTypes } from './mime-types.js';
export { ResourceHandler } from './resource-handler.js';
export { CompressedContentFormat } from './static/compressed-content-format.js';
export { SecuredRedirectHandler } from './secured-redirect-handler.js';
