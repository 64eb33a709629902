import type { ClassTable } from '../core/class-finder.js';

export const serviceClasses: ClassTable = {};
