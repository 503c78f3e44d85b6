import type { RuleFields } from '#contracts/alarms-rules';
import type { Tile } from '#contracts/boards';
import { parseSignalValue, type Signal } from '#dt80/engine';

export interface Station {
  readonly name: string;
  readonly site: { readonly name: string; readonly latitude: number; readonly longitude: number };
  readonly tags: string[];
  readonly job: string;
  /** By terminal, as `--signal` takes them. */
  readonly signals: Readonly<Record<string, string>>;
  /** What some of them gave until a few hours ago, so that the station has something to tell. */
  readonly earlierSignals?: Readonly<Record<string, string>>;
  readonly rule?: Partial<RuleFields>;
  /** Its tiles on the demo board, given a way to find a channel's id by name. */
  readonly tiles: (channel: (name: string) => string) => (Pick<Tile, 'type'> & Record<string, unknown>)[];
}

const DAM = { name: 'Demo dam', latitude: -36.19, longitude: 148.73 };
const FARM = { name: 'Demo farm', latitude: -35.05, longitude: 147.35 };

export function signalsOf(texts: Station['signals']): Signal[] {
  return Object.entries(texts).map(([channel, text]) => ({ channel, value: parseSignalValue(text) }));
}

/** The one physical device. Its seepage has turned cloudy, which at a dam is a reason to go and look. */
export const TOE_DRAIN: Station = {
  name: 'Toe drain',
  site: DAM,
  tags: ['geotechnical'],
  job: `BEGIN"DRAIN"
S1=0,10"L/s"
S2=0,50"NTU"
FUNCTION1="On site"{SATTN}
RA30S
  1#L(S1,"Seepage",FF2)
  2#L(S2,"Turbidity",FF1)
LOGON
END`,
  signals: {
    '1#L': 'sine(31,34,12h)+noise(-0.3,0.3,30s)',
    '2#L': 'sine(27,31,5h)+noise(-1.5,1.5,30s)',
  },
  earlierSignals: {
    '1#L': 'sine(24,27,12h)+noise(-0.3,0.3,30s)',
    '2#L': 'sine(4,6,5h)+noise(-0.5,0.5,30s)',
  },
  rule: {
    name: 'Cloudy seepage',
    channelName: 'Turbidity',
    condition: { type: 'above', limit: 10 },
    deadband: 2,
    onDelaySeconds: 300,
    instructions:
      'This is a demo. At a real dam, cloudy seepage may mean erosion: inspect the toe drain today.',
  },
  tiles: (channel) => [{ type: 'trend', channelIds: ['Turbidity', 'Seepage'].map(channel), width: 2 }],
};

/** Made-up places with made-up signals. */
export const STATIONS: readonly Station[] = [
  TOE_DRAIN,
  {
    name: 'Spillway weir',
    site: DAM,
    tags: ['water'],
    job: `BEGIN"WEIR"
P9=3
S1=0,2000"mm"
RA10S
  1#L(S1,"Stage",=1CV,FF0)
  2CV("Flow~m3/s",FF2)=5.5*(1CV/1000)^1.5
  2PT385("Water~degC",FF1)
  ALARM1(1CV>1300/1M)"Stage above 1300 mm"
LOGON
END`,
    signals: {
      '1#L': 'sine(35,62,12h)+sine(-4,4,5h)+triangle(-1.5,1.5,97m)+noise(-0.4,0.4,10s)',
      '2PT385': 'sine(9,14,24h)+noise(-0.05,0.05,10s)',
    },
    tiles: (channel) => [
      { type: 'dial', channelId: channel('Stage'), min: 0, max: 2000, high: 1300 },
      { type: 'thermometer', channelId: channel('Water'), min: 0, max: 30 },
      { type: 'trend', channelIds: [channel('Flow')], width: 2 },
    ],
  },
  {
    name: 'Crest piezometers',
    site: DAM,
    tags: ['geotechnical'],
    job: `BEGIN"CREST"
S1=0,350"kPa"
RA30S
  1#L(S1,"Upstream",FF1)
  2#L(S1,"Core",FF1)
  3#L(S1,"Toe",FF1)
LOGON
END`,
    signals: {
      '1#L': 'sine(70,76,12h)+noise(-0.1,0.1,30s)',
      '2#L': 'sine(44,47,12h,2h)+noise(-0.1,0.1,30s)',
      '3#L': 'sine(12,13,12h,4h)+noise(-0.1,0.1,30s)',
    },
    tiles: (channel) => [{ type: 'trend', channelIds: ['Upstream', 'Core', 'Toe'].map(channel), width: 2 }],
  },
  {
    name: 'Weather mast',
    site: FARM,
    tags: ['weather'],
    job: `BEGIN"MAST"
RA10S
  1TK("Air~degC",FF1)
  2V(0.1,"Humidity~%",FF0)
  3V(0.01,"Wind~m/s",FF1)
  4V(0.36,"Direction~deg",FF0)
  VEXT("Supply~V",FF2)
LOGON
END`,
    signals: {
      REFT: '20',
      '1TK': 'sine(8,26,24h)+noise(-0.2,0.2,10s)',
      '2V': 'sine(350,900,24h,12h)+noise(-5,5,10s)',
      '3V': 'sine(200,700,7h)+noise(-120,120,10s)',
      '4V': 'sine(550,800,9h)+noise(-30,30,10s)',
      VEXT: 'sine(12.4,13.8,24h)',
    },
    tiles: (channel) => [
      { type: 'compass', channelId: channel('Direction') },
      { type: 'bar', channelId: channel('Supply'), min: 10, max: 15, low: 11.8 },
    ],
  },
  {
    name: 'Cold store',
    site: FARM,
    tags: ['storage'],
    job: `BEGIN"CHILLER"
P9=3
RA30S
  1PT385("Room~degC",=1CV,FF1)
  2PT385("Produce~degC",FF1)
  ALARM1(1CV>5)"Room above 5 degC"
LOGON
END`,
    signals: {
      '1PT385': 'triangle(1.5,3.5,40m)+square(0,4,3h,0.1)+noise(-0.1,0.1,30s)',
      '2PT385': 'sine(2.2,3,3h)+noise(-0.03,0.03,30s)',
    },
    tiles: (channel) => [{ type: 'trend', channelIds: ['Room', 'Produce'].map(channel), width: 2 }],
  },
];
