import type { Wiring } from '#contracts/virtual';
import type { ScriptedSensors } from '#dt80/engine';
import type { HostedLogger, VirtualDevice } from '../saved-state.js';

/** A virtual device in a worker's memory. */
export interface Actor extends HostedLogger {
  readonly device: VirtualDevice;
  readonly wiring: Wiring;
  readonly sensors: ScriptedSensors;
  /** Whether the logger's inputs hold for all time, so that no turn need load them. */
  inputsReady: boolean;
}
