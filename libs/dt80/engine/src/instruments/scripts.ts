import type { SignalValue } from '../signals/signal.js';

export interface ScriptedSdi12Sensor {
  /** The digital channel that carries its bus. */
  readonly channel: number;
  readonly address: string;
  /** By the number that `Rnnn` gives: 1 is the first value of the default set, 101 the first of set 1. */
  readonly registers: Readonly<Record<number, SignalValue>>;
  /** How long a measurement takes. */
  readonly seconds?: number;
  /** 10 to 13; 13 unless given. */
  readonly version?: number;
}

export interface ScriptedSerialSensor {
  readonly port: number;
  /** Sends back all that it receives. */
  readonly loopback?: boolean;
  /** The first rule whose `when` occurs in a transmission answers it. `{0}`, `{1}`... in `reply` are its values. */
  readonly rules?: readonly {
    readonly when: string;
    readonly reply: string;
    readonly values?: readonly SignalValue[];
  }[];
}

export interface ScriptedSensors {
  readonly sdi12?: readonly ScriptedSdi12Sensor[];
  readonly serial?: readonly ScriptedSerialSensor[];
}
