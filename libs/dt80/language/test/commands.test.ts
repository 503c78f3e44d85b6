import { expect, test } from 'vitest';
import { classifyCommands, parseLine, redactSecrets } from '#dt80/language';
import { FIRMWARE_7, refusal, statement, statements } from './parsed.js';

test.each([
  ['begin "4pond"', { name: 'BEGIN', job: '4POND' }],
  ['BEGIN', { job: 'UNTITLED' }],
  ['HA', { name: 'H', schedule: 'A' }],
  ['HANGUP', { name: 'HANGUP' }],
  ['X', { name: 'X', schedule: 'X' }],
  ['AA', { name: 'A', schedule: 'A' }],
  ['DELDATAA', { name: 'DELDATA', schedule: 'A' }],
  ['LOCKJOB*', { job: '*' }],
  ['S4=0,250"kPa"', { name: 'S', number: 4, coefficients: [0, 250, 0, 100], units: 'kPa' }],
  ['T2=1e-3,2e-4', { name: 'T', coefficients: [0.001, 0.0002, 0] }],
  ['P22=59', { number: 22, value: { value: 59 } }],
  ['DT=[2027/02/28,23:05:09]', { time: Date.UTC(2027, 1, 28, 23, 5, 9) }],
  ['PS=9600,RS485,E', { settings: { baud: 9600, mode: 'RS485', parity: 'E' } }],
  ['PROFILE "HOST_PORT" "BPS"="9600"', { section: 'HOST_PORT', key: 'BPS', value: '9600' }],
  ['profile ftp_server user=Site', { section: 'FTP_SERVER', key: 'USER', value: 'Site' }],
  ['SETMODBUS 3..6CV MBFS 0.1', { variables: { first: 3, last: 6 }, format: 'MBFS', scale: 0.1 }],
  ['FUNCTION2="Zero"{1CV=0 GA}', { number: 2, definition: { label: 'Zero', source: '1CV=0 GA' } }],
  ['SDI12SEND 6 "0M!"', { channel: 6, message: '0M!' }],
  ['TYPE "B:\\013\\X.TXT"', { path: 'B:\\013\\X.TXT' }],
  ['U"OLD"B[2026/01/02,03:00]', { job: 'OLD', schedule: 'B', from: { iso: true, text: '2026/01/02,03:00' } }],
  [
    'UB "ftp://me:p%40ss@files.example.org:2121/in/b.csv"',
    { job: null, destination: { user: 'me', password: 'p@ss', port: 2121, path: 'in/b.csv' } },
  ],
  [
    'copyd sched=b archive=y start=2018-08T16:30 end=-01:00:00.00 id=3',
    {
      options: {
        sched: ['B'],
        archive: true,
        id: 3,
        start: { day: { midnight: Date.UTC(2018, 7, 1) }, time: 59_400_000 },
        end: { kind: 'ago', milliseconds: 3_600_000 },
      },
    },
  ],
  [
    'COPYD start=7CVT8CV end=-7T dest=ftp://example.org/?(serial).csv?interface=eth',
    {
      options: {
        start: { day: { number: 7 }, time: { number: 8 } },
        end: { day: { days: 7 }, time: 0 },
        dest: { path: '?(serial).csv' },
      },
    },
  ],
])('%s', (text, command) => expect(statement(text)).toMatchObject(command));

test('statements share a line, and the case of a switch is its setting', () => {
  expect(statements('/h/D P22=44;U HB').map(({ source }) => source)).toEqual([
    '/h',
    '/D',
    'P22=44',
    'U',
    'HB',
  ]);
  expect(statements('/h/D').map(({ on }) => on)).toEqual([false, true]);
});

test.each([
  ['LOGGON', /did you mean LOGON/],
  ['P7=1', /no parameter P7/],
  ['P36=4', /^5: P36 must be from 0 to 3/],
  ['/Q', /no switch/],
  ['S1=0,1,5,5', /must differ/],
  ['Y1=1,2,3,4,5,6,7', /from 1 to 6/],
  ['DT=[2026/02/30,00:00:00]', /real date/],
  ['BEGIN"A\\B"', /job name/],
  ['FORMAT "B:"', /DELETEALL/],
  ['PASSWORD="elevenchars"', /10 characters/],
  ['PROFILE HOST_PORT BPS=12', /BPS takes 50, 75/],
  ['COPYD strat=new', /no option strat/],
  ['COPYD start=2026-01-01', /start= takes a time/],
  ['COPYD format=dbd step=5', /cannot take step/],
  ['U "ftp://example.org/a%0D%0ADELE%20b"', /control characters/],
])('%s is refused', (text, cause) => expect(refusal(text)).toMatch(cause));

test('later commands need firmware 9', () =>
  expect(refusal('COPYD', FIRMWARE_7)).toMatch(/only in firmware 9/));

test('a slip in a deleting command leaves nothing to run', () =>
  expect(parseLine('DELDATA5').statements).toEqual([]));

test('an END after an error still counts', () => {
  expect(parseLine('RA1S 99V END').endsJobAfterError).toBe(true);
  expect(parseLine('RA1S 99V(" END ")').endsJobAfterError).toBeUndefined();
});

test.each([
  [
    'reads',
    [
      'STATUS; TEST',
      '1..3TK(FF2)',
      'P22',
      'PROFILE ETHERNET',
      'COPYD start=-1T',
      'U',
      'PASSWORD',
      'PH',
      "' DELD",
    ],
  ],
  [
    'changes',
    ['1CV=1', '1C(R)', 'P22=44', 'COPYD start=new', 'XA', 'T=12:00', 'BEGIN\nRA1S 1V\nEND', 'WHATEVER'],
  ],
  [
    'erases',
    [
      'deld',
      'COPYD delete=y',
      'RA1D DO{MOVEDATA}',
      'DIR\rDEL "x"',
      'NOVEL; DELDATAB',
      'COPYD novel=1 delete=y',
    ],
  ],
  [
    'cuts-link',
    ['HRESET', 'PH=9600', 'PASSWORD="x"', 'PROFILE ETHERNET GATEWAY=192.0.2.1', 'PROFILE MODEM APN=x'],
  ],
])('classified as %s', (effect, texts) => {
  for (const text of texts)
    expect(classifyCommands(text), text).toMatchObject({ effect, repeatable: effect === 'reads' });
});

test('one text can both erase and cut the link', () =>
  expect(classifyCommands('DELD; HRESET')).toMatchObject({ erases: true, cutsLink: true }));

test.each([
  ['U "ftp://me:s@cret@example.org/a"', 'U "ftp://me:****@example.org/a"'],
  ['U "ftp://me:two words@example.org/a"', 'U "ftp://me:****@example.org/a"'],
  ['password="open up" LOGON', 'password="****" LOGON'],
  ['PROFILE "PPP" "PASSWORD"="abc"', 'PROFILE "PPP" "PASSWORD"="****"'],
  ['PROFILE MODEM SMTP_PASSWORD=abc; HRESET', 'PROFILE MODEM SMTP_PASSWORD=****; HRESET'],
  ['*PASSWORD = two words\r\nUSER = me', '*PASSWORD = ****\r\nUSER = me'],
  ['SIGNON\r\nme\r\nabc\r\nSTATUS', 'SIGNON\r\nme\r\n****\r\nSTATUS'],
  ['PASSWORD=""', 'PASSWORD=""'],
  [
    'U "ftp://example.org:21/a" DO[mailto:a@example.org]',
    'U "ftp://example.org:21/a" DO[mailto:a@example.org]',
  ],
])('redacts %s', (text, shown) => expect(redactSecrets(text)).toBe(shown));
