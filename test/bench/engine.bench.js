// Runs a mixed 20-channel job on one core. Usage: node --expose-gc test/bench/engine.bench.js [DAYS]
import { Logger, parseSignal, Simulation } from '#dt80/engine';

const days = Number(process.argv[2] ?? 365);
const DAY = 86_400_000;
const START = Date.UTC(2026, 0, 1);
const INTERVAL_SECONDS = 10;
const CHANNELS = 20;
const JOB = `BEGIN"MIXED"
S1=0,250"kPa"
Y2=0.5,1.02,0.001"mm"
RS${INTERVAL_SECONDS}S
RA${INTERVAL_SECONDS}S
1..3TK 4TJ 5PT385("Water") 6YS04 7V(=1CV) 8V(Y2,"Stage") 9L(S1,"Pressure") 10HV 11F 7V(RC)
1DS 1HSC(R) VBAT 12V(AV)
2CV=SQRT(ABS(1CV))*1.5+SIN(1CV) CALC("Excess~degC")=&Water-&1TK 3CV=(3CV+1)%100
ALARM1(1CV>90)1RELAY"High: ?v"
LOGON
END`;
// prettier-ignore
const SIGNALS = [
  '1..3TK=sine(5,35,1d)+noise(0,1)', '4TJ=ramp(20,300,3h)', '5PT385=sine(8,14,1d)', '6YS04=sine(0,30,1d)', '7V=sine(0,100,1h)',
  '8V=noise(100,900)', '9L=triangle(10,90,20m)', '10HV=12.6', '11F=sine(400,900,2h)', '12V=noise(0,50)', '1DS=square(0,1,7m)', '1HSC=pulses(3)',
];

function started() {
  const simulation = new Simulation({ time: START, signals: SIGNALS.map((text) => parseSignal(text)) });
  simulation.logger.submit(JOB);
  return simulation;
}

/** Returns the evaluations a second, counted from the records that came out. */
function timed(simulation, to, muted) {
  const expected = (to - simulation.logger.time) / 1000 / INTERVAL_SECONDS;
  let scans = 0;
  const began = performance.now();
  for (const effects of simulation.run(to, { muted })) {
    for (const effect of effects) if (effect.kind === 'data' && effect.logged) scans++;
  }
  if (scans !== expected) throw new Error(`${scans} scans were logged, not ${expected}`);
  return (scans * CHANNELS * 1000) / (performance.now() - began);
}

const whole = (number) => Math.round(number).toLocaleString('en');
function heapMegabytes() {
  globalThis.gc?.();
  return (process.memoryUsage().heapUsed / 2 ** 20).toFixed(1);
}

const simulation = started();
const quarter = Math.ceil(days / 4);
for (let day = 0; day < days;) {
  day = Math.min(days, day + quarter);
  const rate = timed(simulation, START + day * DAY, true);
  console.log(
    `to day ${day}: ${whole(rate)} channel evaluations a second, heap ${heapMegabytes()} MB, state ${simulation.logger.save().length} bytes`,
  );
}
console.log(
  `with free-format output: ${whole(timed(started(), START + Math.min(days, 10) * DAY, false))} a second`,
);

const TURNS = 20_000;
let state = simulation.logger.save();
const began = performance.now();
for (let turn = 0; turn < TURNS; turn++) {
  const logger = Logger.restore(state, simulation.logger.inputs);
  logger.advance(logger.time + INTERVAL_SECONDS * 1000, { muted: true });
  state = logger.save();
}
console.log(`restore, scan and save: ${whole((TURNS * 1000) / (performance.now() - began))} a second`);
