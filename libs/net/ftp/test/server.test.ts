import { execFile } from 'node:child_process';
import { connect } from 'node:net';
import { buffer, text } from 'node:stream/consumers';
import { createSecureContext } from 'node:tls';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { FtpClient, FtpServer } from '#net/ftp';
import { dialTcp, send, StreamReader, tcpListener } from '#net/stream';
import { makeCertificate, PYTHON } from '#testing/ftp-servers';
import { needProgram } from '#testing/needs';

const host = '127.0.0.1';
const run = async (program: string, ...args: string[]) => (await promisify(execFile)(program, args)).stdout;

async function serve(options = {}, overrides = {}) {
  const files = new Map([
    ['/a.csv', Buffer.from('alpha')],
    ['/b.txt', Buffer.from('beta')],
  ]);
  const failures: unknown[] = [];
  const system = {
    list: (path: string) =>
      path === '/'
        ? [...files].map(([name, { length }]) => ({
            name: name.slice(1),
            type: 'file' as const,
            size: length,
          }))
        : undefined,
    read: (path: string) => files.get(path),
    async write(path: string, content: any, { append }: any) {
      const bytes = await buffer(content).catch((error) =>
        Promise.reject(failures[failures.push(error) - 1]),
      );
      files.set(path, Buffer.concat([(append && files.get(path)) || Buffer.alloc(0), bytes]));
    },
    remove: (path: string) => void files.delete(path),
    rename: (from: string, to: string) => void files.set(to, files.get(from)!).delete(from),
    ...overrides,
  };
  const listen = tcpListener(host);
  const server = new FtpServer({
    listen,
    dial: dialTcp,
    authenticate: ({ password }) => (password === 'p' ? system : undefined),
    ...options,
  });
  const { port, close } = await listen(0, server.accept);
  onTestFinished(() => (close(), server.disconnect()));
  return { files, failures, port, url: `ftp://u:p@${host}:${port}` };
}

async function talk(port: number) {
  const stream = await dialTcp(host, port);
  const reader = new StreamReader(stream);
  const reply = () => reader.readLine({ timeoutMs: 30_000 });
  const ask = (line: string) => send(stream, `${line}\r\n`).then(reply);
  await reply();
  await send(stream, 'US');
  expect(
    [await ask('ER u'), await ask('RETR a.csv'), await ask('PASS p')].map((line) => line.slice(0, 3)),
  ).toEqual(['331', '530', '230']);
  return { stream, ask, reply, passive: async () => Number(/\|(\d+)\|/.exec(await ask('EPSV'))![1]) };
}

test('curl fetches in passive and active mode, from an offset and with TLS', async (context) => {
  const { file, pem } = makeCertificate(context);
  const { url, files } = await serve({ tls: createSecureContext({ key: pem, cert: pem }) });
  const curl = (...args: string[]) => run(needProgram(context, 'curl'), '-sS', '--noproxy', '*', ...args);
  expect(await curl(`${url}/a.csv`)).toBe('alpha');
  expect(await curl('-P', host, '-C', '2', `${url}/a.csv`)).toBe('pha');
  expect(await curl('--ssl-reqd', '--cacert', file, `${url}/b.txt`)).toBe('beta');
  await curl('--ssl-reqd', '--cacert', file, '-T', file, `${url}/c.pem`);
  expect(String(files.get('/c.pem'))).toBe(pem);
});

test('lftp lists, renames and deletes', async (context) => {
  const { url, files } = await serve();
  expect(
    await run(needProgram(context, 'lftp'), '-c', `open ${url}; mv a.csv c.csv; rm b.txt; cls -1; cat c.csv`),
  ).toBe('c.csv\nalpha');
  expect([...files.keys()]).toEqual(['/c.csv']);
});

test('ftplib appends and lists by wildcard', async (context) => {
  needProgram(context, 'python3');
  const { port, files } = await serve();
  const script = `import ftplib, io
f = ftplib.FTP(); f.connect('${host}', ${port}); f.login('u', 'p')
f.storbinary('APPE a.csv', io.BytesIO(b'bet')); print(f.nlst('*.CSV'), dict(f.mlsd())['a.csv']['size']); f.quit()`;
  expect(await run(PYTHON, '-c', script)).toBe("['a.csv'] 8\n");
  expect(String(files.get('/a.csv'))).toBe('alphabet');
});

test('data goes to the control peer alone', async () => {
  const { ask, passive } = await talk((await serve()).port);
  expect(await ask('PORT 127,0,0,2,200,1')).toMatch(/^501/);
  const port = await passive();
  expect(await text(connect({ host, port, localAddress: '127.0.0.2' }))).toBe('');
  const data = await dialTcp(host, port);
  await ask('RETR ../../a.csv');
  expect(await text(data)).toBe('alpha');
});

test('an upload is not acknowledged if it could not be kept or is too large', async () => {
  const write = (_: string, content: any) => buffer(content).then(() => Promise.reject(new Error('disk')));
  const { port } = await serve({ limits: { uploadBytes: 10 } }, { write });
  const client = await FtpClient.connect({ host, port, password: 'p', dial: dialTcp });
  await expect(client.upload('x', Buffer.alloc(10))).rejects.toMatchObject({ reply: { code: 451 } });
  await expect(client.upload('x', Buffer.alloc(11))).rejects.toMatchObject({ reply: { code: 552 } });
});

test('the part sent by a client that died is not kept', async () => {
  const { port, files, failures } = await serve();
  const { stream, ask, passive } = await talk(port);
  const data = await dialTcp(host, await passive());
  await ask('STOR part.csv');
  await send(data, 'half');
  data.destroy();
  stream.destroy();
  await vi.waitUntil(() => failures.length > 0, 10_000);
  expect(files.has('/part.csv')).toBe(false);
});

test('an endless line and one connection too many get 421', async () => {
  const { port } = await serve({ limits: { connections: 1 } });
  const { ask } = await talk(port);
  expect(await text(await dialTcp(host, port))).toMatch(/^421/);
  expect(await ask('x'.repeat(3000))).toMatch(/^421/);
});
