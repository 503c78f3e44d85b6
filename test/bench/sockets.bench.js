// node test/bench/sockets.bench.js [SOCKETS] [SECONDS]   From a scan to the sockets that watch its device, ten to a device.
import { setTimeout as sleep } from 'node:timers/promises';
import { io } from 'socket.io-client';
import { addVirtualFleet, forEachIndex, tenChannels } from './fleet-rig.js';
import { percentile, TOKEN, withServer } from './records-rig.js';

const [count = 500, duration = 60] = process.argv.slice(2).map(Number);
const SOCKETS_A_DEVICE = 10;

await withServer(async (server) => {
  const ids = await addVirtualFleet(server, Math.ceil(count / SOCKETS_A_DEVICE), tenChannels('1S'));
  const sockets = [];
  await forEachIndex(count, async (index) => {
    const socket = io(server.url, { auth: { token: TOKEN }, transports: ['websocket'], forceNew: true });
    sockets.push(socket);
    await socket.emitWithAck('join', { room: 'device', id: ids[index % ids.length] });
  });
  await sleep(5000);
  const lags = [];
  for (const socket of sockets) socket.on('records', ({ from }) => lags.push(Date.now() - from));
  await sleep(duration * 1000);
  for (const socket of sockets) socket.close();
  console.log('From the scan, which is before its commit, to the event at the client:');
  console.log({
    sockets: count,
    events: lags.length,
    lagMs: { median: percentile(lags, 0.5), p95: percentile(lags, 0.95) },
  });
});
