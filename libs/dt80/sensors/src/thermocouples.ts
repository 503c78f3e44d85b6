import { type Curve, polynomial, risingCurve } from './curve.js';
import { type Segment, THERMOCOUPLE_SEGMENTS } from './thermocouple-coefficients.js';

export type ThermocoupleType = keyof typeof THERMOCOUPLE_SEGMENTS;

/** Type K has this term above 0 degC, for the magnetic ordering of its negative wire. */
function typeKTerm(celsius: number): number {
  return celsius > 0 ? 0.1185976 * Math.exp(-1.183432e-4 * (celsius - 126.9686) ** 2) : 0;
}

function thermocouple(type: string, lowest: number, segments: readonly Segment[]): Curve {
  const last = segments.reduce((_, segment) => segment);
  return risingCurve(lowest, last.upTo, (celsius) => {
    const { coefficients } = segments.find(({ upTo }) => celsius <= upTo) ?? last;
    return polynomial(coefficients, celsius) + (type === 'TK' ? typeKTerm(celsius) : 0);
  });
}

/** The signal is in millivolts, against a junction at 0 degC. */
export const THERMOCOUPLES = Object.fromEntries(
  Object.entries(THERMOCOUPLE_SEGMENTS).map(([type, { lowest, segments }]) => [
    type,
    thermocouple(type, lowest, segments),
  ]),
) as Record<ThermocoupleType, Curve>;

export function thermocoupleCelsius(curve: Curve, millivolts: number, junctionCelsius: number): number {
  return curve.celsius(millivolts + curve.signal(junctionCelsius));
}

export function thermocoupleMillivolts(curve: Curve, celsius: number, junctionCelsius: number): number {
  return curve.signal(celsius) - curve.signal(junctionCelsius);
}
