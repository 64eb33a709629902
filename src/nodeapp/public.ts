export { NodeAppContext } from './node-app-context.js';
