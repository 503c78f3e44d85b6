import { seededRandom, shape } from '#net/stream';

/** Drops or corrupts this share of the frames in each direction, half and half. */
export function lossyLine(line, share, seed = 1) {
  const harmed = { incoming: 0, outgoing: 0 };
  const random = seededRandom(seed);
  const harm = (direction) => {
    let partial = '';
    return async (chunk, pass) => {
      const frames = (partial + chunk.toString('latin1')).split('~');
      partial = frames.pop();
      for (const frame of frames.filter(Boolean)) {
        const bytes = Buffer.from(`~${frame}~`, 'latin1');
        const draw = random();
        if (draw < share) {
          harmed[direction]++;
          bytes[1 + Math.floor(random() * frame.length)] ^= 0x40;
        }
        if (draw >= share / 2) await pass(bytes);
      }
      return true;
    };
  };
  return { harmed, line: shape(line, { incoming: harm('incoming'), outgoing: harm('outgoing') }) };
}
