import { PathSpec } from '../core/path-spec.js';
import { Configurable, type Options, list, setting, text } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { type Constraint, constraintType } from './constraint.js';

/**
 * Where a constraint applies.
 *
 * @example new ConstraintMapping({ pathSpec: '/admin/*', constraint: Constraint.from('admin') })
 */
export class ConstraintMapping extends Configurable {
  static override readonly settings = {
    pathSpec: setting<PathSpec, string>(PathSpec.type, 'The URL pattern'),
    constraint: setting(constraintType, 'What is demanded there'),
    method: text('The one HTTP method that it covers; unset for all'),
    methodOmissions: list(types.text, 'The HTTP methods that it does not cover'),
  };

  declare pathSpec: PathSpec | null;
  declare constraint: Constraint | null;
  declare method: string | null;
  declare methodOmissions: string[];

  constructor(options: Options<typeof ConstraintMapping.settings> = {}) {
    super(options);
  }
}
