import type { FunctionName } from '../tables/functions.js';

export type BinaryOperator =
  '+' | '-' | '*' | '/' | '^' | '%' | '<' | '<=' | '>' | '>=' | '=' | '!=' | 'AND' | 'OR' | 'XOR';

/** `Sn`, `SRn`, `Yn`, `Tn` or `Fn`. Spans and polynomials share their numbers. */
export interface Scaling {
  readonly kind: 'span' | 'reverse-span' | 'polynomial' | 'thermistor' | 'intrinsic';
  readonly number: number;
}

export interface Constant {
  readonly kind: 'number';
  readonly value: number;
  /** Written with no point or exponent. */
  readonly integer: boolean;
}

export interface Variable {
  readonly kind: 'cv';
  readonly number: number;
}

export type Expression =
  | Constant
  | Variable
  /** `&name`: the latest value of another channel. Names match whatever their case. */
  | { readonly kind: 'reference'; readonly name: string }
  | { readonly kind: 'unary'; readonly operator: '-' | 'NOT'; readonly operand: Expression }
  | {
      readonly kind: 'binary';
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | {
      readonly kind: 'conditional';
      readonly test: Expression;
      readonly whenTrue: Expression;
      readonly whenFalse: Expression;
    }
  | { readonly kind: 'call'; readonly name: FunctionName; readonly argument: Expression }
  | { readonly kind: 'scale'; readonly scaling: Scaling; readonly argument: Expression };
