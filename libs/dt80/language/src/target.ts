export type Firmware = 7 | 9;

export const MODEL_NAMES = ['DT80', 'DT80G', 'DT81', 'DT85', 'DT85G'] as const;
export type Model = (typeof MODEL_NAMES)[number];

/** The unit that a program is meant for. */
export interface Target {
  readonly firmware: Firmware;
  readonly model: Model;
}

export const DEFAULT_TARGET: Target = { firmware: 9, model: 'DT85' };

export interface ModelLimits {
  readonly analogInputs: number;
  /** CEM20 expansion modules: inputs 101-120, 201-220 and so on. */
  readonly expansionModules: number;
  readonly digitalChannels: number;
  /** Digital channels up to this one are open-drain and rest high; the others rest low and can carry SDI-12. */
  readonly lastOpenDrain: number;
  readonly encoders: number;
  readonly sensorPort: boolean;
  readonly display: boolean;
  readonly vibratingWire: boolean;
}

const DT80: ModelLimits = {
  analogInputs: 5,
  expansionModules: 5,
  digitalChannels: 8,
  lastOpenDrain: 4,
  encoders: 2,
  sensorPort: true,
  display: true,
  vibratingWire: false,
};
const DT85: ModelLimits = { ...DT80, analogInputs: 16, expansionModules: 15 };

export const MODELS: Readonly<Record<Model, ModelLimits>> = {
  DT80,
  DT80G: { ...DT80, vibratingWire: true },
  DT81: {
    analogInputs: 1,
    expansionModules: 0,
    digitalChannels: 4,
    lastOpenDrain: 3,
    encoders: 1,
    sensorPort: false,
    display: false,
    vibratingWire: false,
  },
  DT85,
  DT85G: { ...DT85, vibratingWire: true },
};

export interface FirmwareLimits {
  readonly channelVariables: number;
  readonly strings: number;
  readonly systemVariables: number;
  readonly channelTable: number;
  readonly lineLength: number;
  readonly nameLength: number;
  readonly unitsLength: number;
}

export const FIRMWARES: Readonly<Record<Firmware, FirmwareLimits>> = {
  7: {
    channelVariables: 800,
    strings: 10,
    systemVariables: 53,
    channelTable: 800,
    lineLength: 255,
    nameLength: 16,
    unitsLength: 10,
  },
  9: {
    channelVariables: 1000,
    strings: 50,
    systemVariables: 85,
    channelTable: 1000,
    lineLength: 1023,
    nameLength: 24,
    unitsLength: 16,
  },
};

/** Limits that hold for every unit, and those that Outstation sets itself. */
export const LIMITS = {
  programCharacters: 1_048_576,
  programLines: 20_000,
  programChannels: 200_000,
  expressionDepth: 64,
  /** Field jobs use CV numbers above the documented 1000, so firmware 9 takes them with a warning. */
  highestChannelVariable: 2000,
  integerVariables: 500,
  spans: 50,
  thermistorScalings: 20,
  rainflowChannels: 16,
  functionKeys: 10,
  jobNameLength: 8,
  scheduleNameLength: 20,
  stringLength: 80,
  passwordLength: 10,
  driveBytes: 134_217_728,
  /** Files other than live stores are part of the logger's saved state, so together they have less room. */
  fileBytes: 8_388_608,
  files: 1000,
} as const;
