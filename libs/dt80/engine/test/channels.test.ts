import { describe, expect, test } from 'vitest';
import { CHANNEL_TYPES } from '#dt80/language';
import { benchAfter, BenchTop, returned } from './bench-top.js';

const read = (line: string, ...signals: string[]) => returned(line, '0s', { signals });

describe('analog channels', () => {
  const analog = Object.entries(CHANNEL_TYPES).filter(
    ([type, row]) => row.numbering === 'analog' && type !== 'AS',
  );

  test.each(analog)('%s reads what its signal says', (type, { units }) => {
    const value = type === 'I' ? 7.5 : type === 'HV' ? 12.5 : 75.5;
    expect(read(`1${type}(FF3)`, `1${type}=${value}`)).toEqual([`1${type} ${value.toFixed(3)} ${units}`]);
  });

  test.each([
    ['1TK', ['1V=4.096', 'REFT=0'], '1TK 100.0 degC'],
    ['1V(FF3)', ['1TK=100', 'REFT=25'], '1V 3.096 mV'],
    ['103TJ', ['103V=5.269', '1REFT=0'], '103TJ 100.0 degC'],
    ['11SV(TR,W) 1TK', ['1V=4.096'], '1TK 100.0 degC'],
    ['2PT385(TR,W) 3V(TZ,W) 1TK', ['1V=3.596', '2PT385=25', '3V=0.5'], '1TK 100.0 degC'],
    ['P36=1 2PT385(TR,W) 1TK', ['1V=3.096', '2PT385=25'], '1TK 212.0 degF'],
    ['P36=2 1TK(FF2)', ['1TK=20'], '1TK 293.15 K'],
    ['1PT385', ['1R=138.51'], '1PT385 100.0 degC'],
    ['1PT385(50)', ['1R=69.255'], '1PT385 100.0 degC'],
    ['1YS04', ['1R=2252'], '1YS04 25.0 degC'],
    ['1YS06(10000)', ['1R=5000'], '1YS06 25.0 degC'],
    ['1R(1.5)', ['1R=101.5'], '1R 100.0 Ohm'],
    ['1#L', ['1#I=12'], '1#L 50.0 %'],
    ['1I(50)', ['1V=500'], '1I 10.0 mA'],
    ['1V(12.5)', ['1V=100'], '1V 1250.0 mV'],
    ['1V', ['1+V=100'], '1V 0.0 mV'],
    ['1*V(BR,W) 1BGV', ['1*V=2000', '1V=3'], '1BGV 1500.0 ppm'],
    ['1BGV(N)', ['1V=5'], '1BGV 1000.0 ppm'],
    ['4+LM35(0.4)', ['4+V=254'], '4+LM35 25.0 degC'],
    ['P36=2 1AD590', ['1I=0.2907'], '1AD590 290.7 K'],
    ['P36=2 1LM135', ['1V=1505'], '1LM135 301.0 K'],
    ['1AS', ['1HV=5'], '1AS 1 State'],
    ['1V', ['1V=3001'], '1V OverRange mV'],
    ['1V(A)', ['1V=3001'], '1V 3001.0 mV'],
    ['1V(GL30MV)', ['1V=-31'], '1V UnderRange mV'],
    ['1TK', ['1TK=1500'], '1TK OverRange degC'],
    ['1F', ['1F=20'], '1F UnderRange Hz'],
    ['1F(1000,F1,"Beat~s",FF4)', ['1F=20'], 'Beat 0.0500 s'],
    ['VBAT(FF2)', ['VBAT=5.9'], 'VBAT 5.90 V'],
  ])('%s with %j', (line, signals, expected) => expect(read(line, ...signals)).toEqual([expected]));

  test('firmware 7 gives faults as numbers', () => {
    expect(
      returned('1F 1V 2V', '0s', { firmware: 7, unwired: 'not-yet-set', signals: ['1F=5', '1V=4000'] }),
    ).toEqual(['1F -99999.9 Hz', '1V 99999.9 mV', '2V -9e9 mV']);
  });
});

describe('scaling', () => {
  test.each([
    ['S4=0,300"kPa" 1#L(S4,"Head")', '1#I=10', 'Head 112.5 kPa'],
    ['S4=0,300,0,1000"kPa" 1CV(SR4)=150', '1V=0', '1CV 500.0'],
    ['Y2=1,2,3"m" 1V(Y2)', '1V=2', '1V 17.0 m'],
    ['S1=0,10,0,1 1V(S1,2)', '1V=3', '1V 60.0 mV'],
    ['1V(F2)', '1V=81', '1V 9.0 mV (Sqrt)'],
    ['1V(F2,"~x")', '1V=81', '9.0 x'],
    ['1CV(F7,FF0)=13', '1V=0', '1CV 9 (Gc)'],
    ['T1=1.129241e-3,2.341077e-4,8.775468e-8"K" 1R(T1,FF2)', '1R=10000', '1R 298.15 K'],
    ['1V(S9)', '1V=1', '1V Error mV'],
  ])('%s', (line, signal, expected) => expect(read(line, signal)).toEqual([expected]));

  test('a span changes the report and not the CV', () => {
    expect(returned('S1=0,2,0,1 1CV(S1)=4 1CV')).toEqual(['1CV 8.0', '1CV 4.0']);
  });

  test('the Carlson figures come out', () => {
    const program =
      '1R(W,=1CV) 2R(W,=2CV) 3CV=(1CV+2CV-68.22)*4.86 4CV(FF0)=58962*(1CV/2CV-1.0137)-10.56*3CV';
    expect(read(program, '1R=36.44', '2R=35.56')).toEqual(['3CV 18.4', '4CV 457']);
  });
});

describe('expressions', () => {
  test.each([
    ['-2^2', '4'],
    ['2^3^2', '64'],
    ['7%4+1', '4'],
    ['(3>=3)+(2=2)+(1!=1)', '2'],
    ['(1 XOR 0)+(NOT 0)+(2 AND 0)', '2'],
    ['0x10*SIN(D2R(30))', '8'],
    ['LOG(1000)+SQRT(ABS(-16))', '7'],
    ['0?5:6', '6'],
    ['16777217', '16777216'],
    ['1/0', 'Error'],
    ['SQRT(-1)', 'Error'],
  ])('%s', (expression, expected) => expect(returned(`1CV(FF0)=${expression}`)).toEqual([`1CV ${expected}`]));

  test('a CV equals the constant that it was given', () => {
    expect(returned('1CV(W)=0.1 CALC=(1CV=0.1)')).toEqual(['CALC 1']);
  });

  test('faults are carried through', () => {
    expect(read('1V(W,=1CV) CALC=&1V/1000 2CV=1CV*0', '1V=5000')).toEqual([
      'CALC OverRange',
      '2CV OverRange',
    ]);
  });

  test('references take their type and units from the source, wherever it is', () => {
    const lines = returned('RA1S &1C &"Deep well"(FF2) 1C(W) 1V("Deep well",W)', '2s', {
      signals: ['1C=210', '1V=3'],
    });
    expect(lines).toEqual([
      '&1C NotYetSet Counts',
      '&Deep well NotYetSet mV',
      '&1C 210 Counts',
      '&Deep well 3.00 mV',
    ]);
  });

  test('an immediate channel can refer to the job', () => {
    const bench = benchAfter('RA1S 1V("Head")', '1s', { signals: ['1V=3'] });
    expect(bench.send('&head')).toEqual(['&head 3.0 mV']);
  });

  test('assignment options accumulate, and R clears after the report', () => {
    expect(read('1..3V(W,+=1CV) 2V(W,*=1CV) 1CV(R) 1CV', '1..3V=2')).toEqual(['1CV 12.0', '1CV 0.0']);
  });
});

describe('rates and edges', () => {
  test('difference, time, rate and area', () => {
    const lines = returned('RA2S 1V(DF) 1V(DT) 1V(RC) 1V(IB) 1V(DF,W,+=1CV) 1CV', '4s', {
      signals: ['1V=ramp(0,300,100s)'],
      firmware: 7,
    });
    expect(lines).toEqual([
      ...['1V -9e9 mV', '1V 00:00:02.000 0', '1V -9e9 mV', '1V 0.0 mV', '1CV 0.0'],
      ...['1V 6.0 mV', '1V 00:00:02.000 0', '1V 3.0 mV', '1V 18.0 mV', '1CV 6.0'],
    ]);
  });

  test('a resetting counter gives a frequency', () => {
    expect(returned('RA10S 1HSC(R,RS,"~Hz")', '20s', { signals: ['1HSC=pulses(12.3)'] })).toEqual([
      '12.3 Hz',
      '12.3 Hz',
    ]);
  });

  test('edge times are zero unless the edge has just come', () => {
    const lines = returned('RA2E 2DS(TOF,"fell") 2DS(TFF,"cycle") 2DS(TRF,"high")', '20s', {
      signals: ['2DS=square(0,1,10s,0.3)'],
      firmware: 7,
    });
    expect(lines.slice(-6)).toEqual([
      ...['fell 00:00:00.000 01/01/1989', 'cycle 00:00:00.000 0', 'high 00:00:00.000 0'],
      ...['fell 00:00:20.000 01/01/2026', 'cycle 00:00:10.000 0', 'high 00:00:03.000 0'],
    ]);
  });
});

describe('digital channels', () => {
  test('nybbles, bytes and masks', () => {
    expect(read('3DN 3DN(7) 1DB', '3DS=1', '5DS=1', '6DS=1')).toEqual([
      '3DN 13 Nybble',
      '3DN 5 Nybble',
      '1DB 52 Byte',
    ]);
    expect(returned('1DNO(3,W)=0 5DN(W)=5 1DBO')).toEqual(['1DBO 92 Byte']);
  });

  test('an open-drain output pulls its terminal low; reading a tri-state one lets it go', () => {
    expect(read('1DS 1DSO(W)=0 1DS 5DSO(W)=1 5DS 5DSO', '1DS=1')).toEqual([
      '1DS 1 State',
      '1DS 0 State',
      '5DS 0 State',
      '5DSO 1 State',
    ]);
  });

  test('a pulse lasts for its delay', () => {
    const bench = benchAfter('1WARN(200,R)=1', '199ms');
    expect(bench.logger.view().attention).toBe('on');
    bench.wait('1ms');
    expect(bench.logger.view().attention).toBe('off');
  });

  test('a counter that wraps at 3 reads 2 after 8 pulses', () => {
    expect(returned('RA8S 4C(3)', '8s', { signals: ['4DS=pulses(1)'] })).toEqual(['4C 2 Counts']);
  });

  test('a preset counter goes on from there', () => {
    const lines = returned('RA1M 2HSC(W)=1000 RB2S 2HSC', '2m', { signals: ['2HSC=pulses(1)'] });
    expect([29, 30, 58, 59].map((scan) => lines[scan])).toEqual(
      [1000, 1002, 1058, 1000].map((count) => `2HSC ${count} Counts`),
    );
  });

  test('an encoder counts both ways', () => {
    expect(returned('RA1S 1PE', '2s', { signals: ['1PE=series(0=8,2s=-3)'] })).toEqual([
      '1PE 8 Counts',
      '1PE -3 Counts',
    ]);
  });

  test.each([
    [3, [], 4096],
    [1, ['3HSC=square(0,1,4s,0.25)'], 32768],
    [2, ['3HSC=pulses(10)', '4HSC=square(0,1,4s)'], 20],
  ])('P27=%i chooses what 3HSC counts', (mode, signals, count) => {
    expect(returned(`P27=${mode} RA4S 3HSC`, '4s', { signals })).toEqual([`3HSC ${count} Counts`]);
  });
});

describe('clocks', () => {
  test('timers at 12:34:56', () => {
    const bench = new BenchTop({ start: '2026-01-01T12:34:56' });
    const lines = ['2ST', '2ST(0)', '2ST(22)', '2ST=1', '2ST(22)', '4ST'].flatMap((line) => bench.send(line));
    expect(lines).toEqual(['2ST 34.0', '2ST 754.0', '2ST 6.0', '2ST 1.0', '2ST 6.0', '4ST 4.0']);
  });

  test('setting the clock', () => {
    const bench = new BenchTop();
    expect(bench.send('T=13:05 D=22/05/2005')).toEqual(['Time 13:05:00.000', 'Date 22/05/2005']);
    expect(bench.send('DT=[2006/04/01,06:00:00] D T(=1CV) 1CV 15SV 12SV(FF2)')).toEqual([
      ...['Date 01/04/2006', 'Time 06:00:00.000', '1CV 21600.0', '15SV 90.0', '12SV 6299.25'],
    ]);
    expect(bench.send('D=31/02/2026')[0]).toMatch(/E7 - Date set error/);
  });

  test('a date survives a trip through a CV', () => {
    expect(returned('D(W,=1CV) D(W)=01/01/2000 D=1CV', '0s', { start: '2045-03-09T10:00:00' })).toEqual([
      'Date 09/03/2045',
    ]);
  });
});
