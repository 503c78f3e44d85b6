-- Private to libs/fleet/records, but for the view at the end.
CREATE SCHEMA records;

-- One row a device. Whoever writes the device's records holds its lock. It has no foreign key, so that removing a
-- device never waits for an ingest; a worker clears up afterwards.
CREATE TABLE records.head (
  device_id uuid PRIMARY KEY,
  device serial UNIQUE,
  revision uuid NOT NULL DEFAULT gen_random_uuid(),
  state bytea
) WITH (fillfactor = 50, toast_tuple_target = 8160);

CREATE TABLE records.removed_device (device_id uuid PRIMARY KEY);

CREATE TABLE records.layout (
  device integer NOT NULL REFERENCES records.head (device) ON DELETE CASCADE,
  layout integer NOT NULL,
  schedule text,
  job text,
  slots integer[] NOT NULL,
  decimals integer[] NOT NULL,
  PRIMARY KEY (device, layout)
);

-- `numbers` is null wherever a cell is not a number. `states` then says why, with one letter a cell: over range,
-- under range, not yet set, error, text, or a dot. An alarm has the states `A`, its number and state, and one text.
CREATE TABLE records.record (
  device integer NOT NULL,
  layout integer NOT NULL,
  logger_time bigint NOT NULL,
  time timestamptz NOT NULL,
  sequence bigint NOT NULL,
  numbers double precision[] NOT NULL,
  states text,
  texts text[]
) PARTITION BY RANGE (logger_time);

-- Every possible time has its partition from the start, so an ingest never waits for one to be made.
DO $$
BEGIN
  CREATE TABLE records.record_earlier PARTITION OF records.record
    FOR VALUES FROM (MINVALUE) TO (1704067200000);
  FOR year IN 2024..2039 LOOP
    EXECUTE format('CREATE TABLE records.record_%s PARTITION OF records.record FOR VALUES FROM (%s) TO (%s)', year,
      extract(epoch FROM make_date(year, 1, 1))::bigint * 1000,
      extract(epoch FROM make_date(year + 1, 1, 1))::bigint * 1000);
  END LOOP;
  CREATE TABLE records.record_later PARTITION OF records.record
    FOR VALUES FROM (2208988800000) TO (MAXVALUE);
END $$;

CREATE INDEX ON records.record (device, logger_time);
CREATE INDEX ON records.record (device, time);
CREATE INDEX ON records.record (device, time) WHERE states = 'A';

-- Minimum, maximum, mean and count for each column of a layout. Rows are only ever added, so an hour may have several.
CREATE TABLE records.rollup (
  device integer NOT NULL,
  layout integer NOT NULL,
  hour timestamptz NOT NULL,
  records integer NOT NULL,
  figures real[] NOT NULL
) WITH (toast_tuple_target = 8160);

CREATE INDEX ON records.rollup (device, hour);

ALTER TABLE received_file_piece ALTER COLUMN content SET STORAGE EXTERNAL;

CREATE VIEW records.readings AS
SELECT device.organisation_id,
       device.id AS device_id,
       device.name AS device,
       channel.id AS channel_id,
       coalesce(channel.display_name, channel.name) AS channel,
       channel.units,
       layout.schedule,
       record.time,
       timestamp 'epoch' + record.logger_time * interval '1 millisecond' AS logger_time,
       CASE WHEN NOT cell.is_fault THEN cell.number END AS value,
       record.texts[source.position] AS text,
       CASE WHEN cell.is_fault OR cell.state = 'e' THEN 'error'
            WHEN cell.state = 'o' THEN 'over-range'
            WHEN cell.state = 'u' THEN 'under-range'
            WHEN cell.state = 'n' THEN 'not-yet-set'
            ELSE 'ok' END AS quality
FROM device
JOIN records.head ON head.device_id = device.id
JOIN records.layout ON layout.device = head.device
CROSS JOIN unnest(layout.slots) WITH ORDINALITY AS source (slot, position)
JOIN channel logged ON logged.device_id = device.id AND logged.slot = source.slot
JOIN channel ON channel.id = coalesce(logged.merged_into, logged.id)
JOIN records.record ON record.device = head.device AND record.layout = layout.layout
CROSS JOIN LATERAL (
  SELECT record.numbers[source.position] AS number,
         substr(record.states, source.position::integer, 1) AS state,
         channel.fault_numbers <> '{}' AND EXISTS (
           SELECT FROM unnest(channel.fault_numbers) fault
           WHERE abs(record.numbers[source.position] - fault) <= abs(fault) * 2e-7) AS is_fault
) cell
WHERE cell.number IS NOT NULL OR cell.state <> '.';
