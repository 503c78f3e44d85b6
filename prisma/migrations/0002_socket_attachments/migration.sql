-- Broadcasts too large for NOTIFY, in the layout that @socket.io/postgres-adapter expects.
CREATE SCHEMA live;
CREATE UNLOGGED TABLE live.attachments (
  id bigserial UNIQUE,
  created_at timestamptz DEFAULT now(),
  payload bytea
);
