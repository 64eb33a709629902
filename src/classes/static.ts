import { type ClassTable, exported } from '../core/class-finder.js';

const aliasChecks = (): Promise<typeof import('../handler/alias-checks.js')> => import('../handler/alias-checks.js');

export const staticClasses: ClassTable = {
  ...exported(() => import('../handler/default-handler.js'), 'DefaultHandler'),
  ...exported(() => import('../handler/resource-handler.js'), 'ResourceHandler'),
  ...exported(() => import('../handler/mime-types.js'), 'MimeTypes', 'MimeTypes.Mutable'),
  ...exported(() => import('../handler/static/compressed-content-format.js'), 'CompressedContentFormat'),
  ...exported(aliasChecks, 'AllowedResourceAliasChecker', 'SameFileAliasChecker'),
  ...exported(
    aliasChecks,
    'SymlinkAllowedResourceAliasChecker',
    'AllowSymLinkAliasChecker',
    'ContextHandler.ApproveAliases',
  ),
};
