import type { Line, Program } from './syntax/program.js';
import type { Target } from './target.js';

export declare function parseLine(text: string, target?: Target): Line;
export declare function parseProgram(text: string, target?: Target): Program;
