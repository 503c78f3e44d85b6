import type { TwinParts } from '#contracts/twins-parts';
import { parseSelfTest, parseStatus } from '#dt80/driver';
import { type Logger, type LoggerView, selfTestLines, statusLines, VERSIONS } from '#dt80/engine';
import type { Zone } from '#fleet/records';
import { jobFingerprint, shownProfile, shownText } from '#fleet/twins';

function storesOf({ job, schedules }: LoggerView): TwinParts['stores'] {
  return schedules.flatMap(({ id, stores, logging, halted }) =>
    (['data', 'alarm'] as const).flatMap((type) => {
      const store = stores[type];
      const place = { job: job?.name ?? '', schedule: id, type };
      return store ? { ...store, ...place, records: store.count, logging, running: !halted } : [];
    }),
  );
}

/** What a survey would read from this logger if it were a unit. */
export function partsOfVirtual(logger: Logger, view: LoggerView, zone: Zone): TwinParts {
  const { model, firmware } = view.target;
  const text = view.job?.text ?? '';
  const serialNumber = String(view.serialNumber).padStart(6, '0');
  return {
    identity: { model, firmware, version: VERSIONS[firmware], serialNumber },
    clock: { offsetMs: logger.clock - zone.toLoggerTime(logger.time), delayMs: 0 },
    job: { name: view.job?.name ?? null, text: shownText(text), fingerprint: jobFingerprint(text) },
    stores: storesOf(view),
    power: parseSelfTest(selfTestLines(logger.console)),
    profile: shownProfile(view.console.profile),
    eventLog: view.console.events.map(shownText),
    errorLog: view.console.errors.map(shownText),
    status: { ...parseStatus(statusLines(logger.console)), attention: view.attention },
  };
}
