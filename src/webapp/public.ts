export { AnnotationConfiguration } from './configurations.js';
export { EnvEntry, NamedResource } from './naming.js';
export { WebAppContext } from './web-app-context.js';
