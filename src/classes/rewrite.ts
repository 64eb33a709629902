import type { ClassTable } from '../core/class-finder.js';

export const rewriteClasses: ClassTable = {};
