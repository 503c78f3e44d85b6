-- CreateEnum
CREATE TYPE "role" AS ENUM ('viewer', 'operator', 'admin');

-- CreateEnum
CREATE TYPE "command_state" AS ENUM ('queued', 'sent', 'done', 'failed', 'expired', 'cancelled', 'unknown');

-- CreateEnum
CREATE TYPE "severity" AS ENUM ('info', 'warning', 'critical');

-- CreateEnum
CREATE TYPE "alarm_state" AS ENUM ('unacknowledged', 'acknowledged', 'returned', 'shelved', 'out_of_service', 'suppressed', 'closed');

-- CreateEnum
CREATE TYPE "collection_run_state" AS ENUM ('queued', 'running', 'done', 'failed');

-- CreateEnum
CREATE TYPE "record_gap_state" AS ENUM ('open', 'lost', 'unlogged');

-- CreateEnum
CREATE TYPE "device_kind" AS ENUM ('virtual', 'physical');

-- CreateEnum
CREATE TYPE "message_state" AS ENUM ('queued', 'delivered', 'failed', 'unsent');

-- CreateEnum
CREATE TYPE "rollout_state" AS ENUM ('running', 'halted', 'finished', 'cancelled');

-- CreateEnum
CREATE TYPE "rollout_unit_state" AS ENUM ('pending', 'queued', 'offline', 'sending', 'verifying', 'restoring', 'done', 'failed', 'cancelled');

-- CreateEnum
CREATE TYPE "received_file_state" AS ENUM ('receiving', 'reading', 'read', 'unreadable');

-- CreateTable
CREATE TABLE "organisation" (
    "id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "is_host" BOOLEAN NOT NULL DEFAULT false,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "organisation_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "user_account" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "email" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "role" "role" NOT NULL,
    "password_hash" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "user_account_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "session" (
    "token_hash" TEXT NOT NULL,
    "user_id" UUID NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "session_pkey" PRIMARY KEY ("token_hash")
);

-- CreateTable
CREATE TABLE "api_token" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "role" "role" NOT NULL,
    "token_hash" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expires_at" TIMESTAMPTZ(3),
    "last_used_at" TIMESTAMPTZ(3),

    CONSTRAINT "api_token_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "invitation" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "email" TEXT,
    "role" "role" NOT NULL,
    "token_hash" TEXT NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "invitation_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "password_reset" (
    "token_hash" TEXT NOT NULL,
    "user_id" UUID NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "password_reset_pkey" PRIMARY KEY ("token_hash")
);

-- CreateTable
CREATE TABLE "attempt_count" (
    "key" TEXT NOT NULL,
    "attempts" INTEGER NOT NULL,
    "resets_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "attempt_count_pkey" PRIMARY KEY ("key")
);

-- CreateTable
CREATE TABLE "audit_entry" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "actor" TEXT NOT NULL,
    "address" TEXT,
    "action" TEXT NOT NULL,
    "device_id" UUID,
    "detail" JSONB NOT NULL,
    "outcome" TEXT NOT NULL,

    CONSTRAINT "audit_entry_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "command" (
    "id" UUID NOT NULL,
    "sequence" BIGSERIAL NOT NULL,
    "organisation_id" UUID NOT NULL,
    "device_id" UUID NOT NULL,
    "sealed_text" TEXT NOT NULL,
    "shown_text" TEXT NOT NULL,
    "sender" TEXT NOT NULL,
    "state" "command_state" NOT NULL DEFAULT 'queued',
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "output" TEXT NOT NULL DEFAULT '',
    "error" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,
    "finished_at" TIMESTAMPTZ(3),

    CONSTRAINT "command_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "alarm" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "device_id" UUID,
    "source" TEXT NOT NULL,
    "identity" TEXT NOT NULL,
    "open_identity" TEXT,
    "rule_id" UUID,
    "severity" "severity" NOT NULL,
    "title" TEXT NOT NULL,
    "detail" TEXT NOT NULL,
    "channel_id" TEXT,
    "channel_name" TEXT,
    "value" TEXT,
    "limit_text" TEXT,
    "state" "alarm_state" NOT NULL,
    "active" BOOLEAN NOT NULL,
    "occurrences" INTEGER NOT NULL,
    "occurred_at" TIMESTAMPTZ(3) NOT NULL,
    "returned_at" TIMESTAMPTZ(3),
    "raised_at" TIMESTAMPTZ(3) NOT NULL,
    "acknowledged_by" TEXT,
    "silent_until" TIMESTAMPTZ(3),
    "assignee_id" UUID,
    "unannounced" BOOLEAN NOT NULL,
    "announcements" INTEGER NOT NULL,
    "announced_at" TIMESTAMPTZ(3),
    "escalated_until" TIMESTAMPTZ(3),
    "clear_notice_at" TIMESTAMPTZ(3),
    "due_at" TIMESTAMPTZ(3),

    CONSTRAINT "alarm_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "alarm_event" (
    "sequence" BIGSERIAL NOT NULL,
    "alarm_id" UUID NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "type" TEXT NOT NULL,
    "actor" TEXT,
    "text" TEXT NOT NULL,

    CONSTRAINT "alarm_event_pkey" PRIMARY KEY ("sequence")
);

-- CreateTable
CREATE TABLE "alarm_notice" (
    "sequence" BIGSERIAL NOT NULL,
    "alarm_id" UUID NOT NULL,
    "channel_id" UUID NOT NULL,
    "address" TEXT NOT NULL,
    "user_id" UUID,
    "recipient_name" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "group_key" TEXT,
    "awaits_clearing" BOOLEAN NOT NULL,
    "due_at" TIMESTAMPTZ(3),
    "sent_at" TIMESTAMPTZ(3),
    "message_id" UUID,

    CONSTRAINT "alarm_notice_pkey" PRIMARY KEY ("sequence")
);

-- CreateTable
CREATE TABLE "alarm_rule" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "device_id" UUID,
    "tag" TEXT,
    "channel_name" TEXT NOT NULL,
    "units" TEXT,
    "occurrence" INTEGER,
    "condition" JSONB NOT NULL,
    "deadband" DOUBLE PRECISION NOT NULL,
    "on_delay_seconds" INTEGER NOT NULL,
    "off_delay_seconds" INTEGER NOT NULL,
    "max_age_hours" DOUBLE PRECISION,
    "severity" "severity" NOT NULL,
    "instructions" TEXT NOT NULL,
    "enabled" BOOLEAN NOT NULL,
    "revision" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "alarm_rule_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "alarm_rule_memory" (
    "rule_id" UUID NOT NULL,
    "device_id" UUID NOT NULL,
    "channels" JSONB NOT NULL,

    CONSTRAINT "alarm_rule_memory_pkey" PRIMARY KEY ("device_id","rule_id")
);

-- CreateTable
CREATE TABLE "alarm_route" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "severities" "severity"[],
    "site_ids" UUID[],
    "tags" TEXT[],
    "steps" JSONB NOT NULL,
    "remind_every_minutes" DOUBLE PRECISION,
    "notify_cleared" BOOLEAN NOT NULL,
    "grouped" BOOLEAN NOT NULL,
    "enabled" BOOLEAN NOT NULL,

    CONSTRAINT "alarm_route_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "alarm_rota" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "time_zone" TEXT NOT NULL,
    "first_handover" TEXT NOT NULL,
    "user_ids" UUID[],
    "overrides" JSONB NOT NULL,

    CONSTRAINT "alarm_rota_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "maintenance_window" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "reason" TEXT NOT NULL,
    "site_id" UUID,
    "tag" TEXT,
    "starts_at" TIMESTAMPTZ(3) NOT NULL,
    "ends_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "maintenance_window_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "alarm_contact" (
    "user_id" UUID NOT NULL,
    "phone" TEXT,
    "quiet_hours" JSONB,

    CONSTRAINT "alarm_contact_pkey" PRIMARY KEY ("user_id")
);

-- CreateTable
CREATE TABLE "alarm_settings" (
    "organisation_id" UUID NOT NULL,
    "settings" JSONB NOT NULL,

    CONSTRAINT "alarm_settings_pkey" PRIMARY KEY ("organisation_id")
);

-- CreateTable
CREATE TABLE "data_watch" (
    "device_id" UUID NOT NULL,
    "last_data_at" TIMESTAMPTZ(3),
    "gaps" DOUBLE PRECISION[],
    "next_collection_at" TIMESTAMPTZ(3),
    "awaited_at" TIMESTAMPTZ(3),
    "silent" BOOLEAN NOT NULL DEFAULT false,
    "due_at" TIMESTAMPTZ(3),

    CONSTRAINT "data_watch_pkey" PRIMARY KEY ("device_id")
);

-- CreateTable
CREATE TABLE "board" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "tiles" JSONB NOT NULL,
    "version" INTEGER NOT NULL DEFAULT 1,
    "updated_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "board_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "board_share" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "board_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "token_hash" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "board_share_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "saved_filter" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "filter" JSONB NOT NULL,

    CONSTRAINT "saved_filter_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "console_macro" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "text" TEXT NOT NULL,

    CONSTRAINT "console_macro_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "collection_source" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "device_id" UUID NOT NULL,
    "settings" JSONB NOT NULL,
    "sealed_secret" TEXT,
    "host_key" TEXT,

    CONSTRAINT "collection_source_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "collected_file" (
    "source_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "listing" TEXT NOT NULL,
    "same_since" TIMESTAMPTZ(3) NOT NULL,
    "whole" BOOLEAN NOT NULL,
    "clean" BOOLEAN NOT NULL,
    "sha256" TEXT NOT NULL,
    "offset" INTEGER NOT NULL,
    "tail" BYTEA NOT NULL,
    "header" BYTEA NOT NULL,

    CONSTRAINT "collected_file_pkey" PRIMARY KEY ("source_id","name")
);

-- CreateTable
CREATE TABLE "collected_store" (
    "device_id" UUID NOT NULL,
    "job" TEXT NOT NULL,
    "schedule" TEXT NOT NULL,
    "type" TEXT NOT NULL,
    "up_to" DOUBLE PRECISION,
    "listing" JSONB,

    CONSTRAINT "collected_store_pkey" PRIMARY KEY ("device_id","job","schedule","type")
);

-- CreateTable
CREATE TABLE "collection_schedule" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "device_id" UUID,
    "tag" TEXT,
    "paused" BOOLEAN NOT NULL DEFAULT false,
    "timing" JSONB NOT NULL,

    CONSTRAINT "collection_schedule_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "collection_plan" (
    "device_id" UUID NOT NULL,
    "scheduled_at" TIMESTAMPTZ(3),
    "retry_at" TIMESTAMPTZ(3),
    "failures" INTEGER NOT NULL DEFAULT 0,
    "due_at" TIMESTAMPTZ(3),
    "leased" BOOLEAN NOT NULL DEFAULT false,
    "version" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "collection_plan_pkey" PRIMARY KEY ("device_id")
);

-- CreateTable
CREATE TABLE "collection_run" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "device_id" UUID NOT NULL,
    "reason" TEXT NOT NULL,
    "state" "collection_run_state" NOT NULL,
    "from_time" TIMESTAMPTZ(3),
    "to_time" TIMESTAMPTZ(3),
    "step" TEXT NOT NULL DEFAULT '',
    "files" INTEGER NOT NULL DEFAULT 0,
    "bytes" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "stored" INTEGER NOT NULL DEFAULT 0,
    "duplicates" INTEGER NOT NULL DEFAULT 0,
    "rejected" INTEGER NOT NULL DEFAULT 0,
    "error" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "finished_at" TIMESTAMPTZ(3),

    CONSTRAINT "collection_run_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "drop_account" (
    "device_id" UUID NOT NULL,
    "user" TEXT NOT NULL,
    "password_hash" TEXT NOT NULL,
    "date_order" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "drop_account_pkey" PRIMARY KEY ("device_id")
);

-- CreateTable
CREATE TABLE "record_gap" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "device_id" UUID NOT NULL,
    "channel_id" UUID NOT NULL,
    "schedule" TEXT,
    "from_time" TIMESTAMPTZ(3) NOT NULL,
    "to_time" TIMESTAMPTZ(3) NOT NULL,
    "interval_seconds" DOUBLE PRECISION NOT NULL,
    "state" "record_gap_state" NOT NULL DEFAULT 'open',

    CONSTRAINT "record_gap_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "gap_check" (
    "device_id" UUID NOT NULL,
    "from_time" TIMESTAMPTZ(3) NOT NULL,
    "to_time" TIMESTAMPTZ(3) NOT NULL,
    "due_at" TIMESTAMPTZ(3) NOT NULL,
    "changes" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "gap_check_pkey" PRIMARY KEY ("device_id")
);

-- CreateTable
CREATE TABLE "demo_fleet" (
    "organisation_id" UUID NOT NULL,
    "board_id" UUID,

    CONSTRAINT "demo_fleet_pkey" PRIMARY KEY ("organisation_id")
);

-- CreateTable
CREATE TABLE "site" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "latitude" DOUBLE PRECISION,
    "longitude" DOUBLE PRECISION,
    "notes" TEXT NOT NULL DEFAULT '',
    "demo" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "site_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "device" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "site_id" UUID,
    "name" TEXT NOT NULL,
    "kind" "device_kind" NOT NULL,
    "model" TEXT NOT NULL,
    "firmware" INTEGER NOT NULL,
    "serial_number" TEXT,
    "time_zone" TEXT NOT NULL,
    "tags" TEXT[],
    "demo" BOOLEAN NOT NULL DEFAULT false,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "last_contact_at" TIMESTAMPTZ(3),

    CONSTRAINT "device_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "device_condition" (
    "device_id" UUID NOT NULL,
    "source" TEXT NOT NULL,
    "message" TEXT NOT NULL,
    "since" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "device_condition_pkey" PRIMARY KEY ("device_id","source")
);

-- CreateTable
CREATE TABLE "notification_channel" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "sealed_settings" TEXT,
    "destination" TEXT NOT NULL DEFAULT '',
    "failures" INTEGER NOT NULL DEFAULT 0,
    "failing_since" TIMESTAMPTZ(3),
    "last_error" TEXT,
    "held_until" TIMESTAMPTZ(3),
    "lease" UUID,

    CONSTRAINT "notification_channel_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "outbox_message" (
    "id" UUID NOT NULL,
    "sequence" BIGSERIAL NOT NULL,
    "organisation_id" UUID NOT NULL,
    "channel_id" UUID,
    "channel_name" TEXT NOT NULL,
    "device_id" UUID,
    "origin" TEXT NOT NULL,
    "recipient" TEXT NOT NULL,
    "subject" TEXT NOT NULL,
    "content" JSONB,
    "sealed_content" TEXT,
    "attachment_name" TEXT,
    "attachment" BYTEA,
    "urgent" BOOLEAN NOT NULL,
    "state" "message_state" NOT NULL,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "error" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "due_at" TIMESTAMPTZ(3),
    "delivered_at" TIMESTAMPTZ(3),

    CONSTRAINT "outbox_message_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "delivery_attempt" (
    "sequence" BIGSERIAL NOT NULL,
    "message_id" UUID NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "delivered" BOOLEAN NOT NULL,
    "outcome" TEXT NOT NULL,

    CONSTRAINT "delivery_attempt_pkey" PRIMARY KEY ("sequence")
);

-- CreateTable
CREATE TABLE "heartbeat" (
    "organisation_id" UUID NOT NULL,
    "sealed_url" TEXT NOT NULL,
    "destination" TEXT NOT NULL,
    "interval_seconds" INTEGER NOT NULL,
    "due_at" TIMESTAMPTZ(3) NOT NULL,
    "last_beat_at" TIMESTAMPTZ(3),
    "last_error" TEXT,

    CONSTRAINT "heartbeat_pkey" PRIMARY KEY ("organisation_id")
);

-- CreateTable
CREATE TABLE "installation" (
    "singleton" BOOLEAN NOT NULL DEFAULT true,
    "id" UUID NOT NULL,
    "key_fingerprint" TEXT NOT NULL,

    CONSTRAINT "installation_pkey" PRIMARY KEY ("singleton")
);

-- CreateTable
CREATE TABLE "library_job" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "version" INTEGER NOT NULL,
    "updated_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "library_job_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "library_job_version" (
    "library_job_id" UUID NOT NULL,
    "version" INTEGER NOT NULL,
    "sealed_text" TEXT NOT NULL,
    "shown_text" TEXT NOT NULL,
    "parameters" JSONB NOT NULL,
    "model" TEXT NOT NULL,
    "firmware" INTEGER NOT NULL,
    "note" TEXT NOT NULL,
    "author" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "library_job_version_pkey" PRIMARY KEY ("library_job_id","version")
);

-- CreateTable
CREATE TABLE "library_job_values" (
    "library_job_id" UUID NOT NULL,
    "device_id" UUID NOT NULL,
    "values" JSONB NOT NULL,

    CONSTRAINT "library_job_values_pkey" PRIMARY KEY ("library_job_id","device_id")
);

-- CreateTable
CREATE TABLE "rollout" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "library_job_id" UUID NOT NULL,
    "version" INTEGER NOT NULL,
    "tag" TEXT NOT NULL,
    "first_record_seconds" INTEGER,
    "state" "rollout_state" NOT NULL DEFAULT 'running',
    "cause" TEXT NOT NULL DEFAULT '',
    "author" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "rollout_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "rollout_unit" (
    "id" UUID NOT NULL,
    "rollout_id" UUID NOT NULL,
    "device_id" UUID NOT NULL,
    "wave" INTEGER NOT NULL,
    "state" "rollout_unit_state" NOT NULL DEFAULT 'pending',
    "note" TEXT NOT NULL DEFAULT '',
    "failure" TEXT NOT NULL DEFAULT '',
    "sealed_text" TEXT NOT NULL,
    "shown_text" TEXT NOT NULL,
    "sealed_previous" TEXT,
    "stores_mark" TEXT NOT NULL DEFAULT '',
    "record_by" TIMESTAMPTZ(3),
    "due_at" TIMESTAMPTZ(3),
    "leased" BOOLEAN NOT NULL DEFAULT false,
    "changed_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "rollout_unit_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "channel" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "device_id" UUID NOT NULL,
    "slot" INTEGER NOT NULL,
    "name" TEXT NOT NULL,
    "units" TEXT NOT NULL,
    "occurrence" INTEGER NOT NULL,
    "display_name" TEXT,
    "fault_numbers" DOUBLE PRECISION[] DEFAULT ARRAY[]::DOUBLE PRECISION[],
    "merged_into" UUID,

    CONSTRAINT "channel_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "record_mark" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "device_id" UUID NOT NULL,
    "kind" TEXT NOT NULL,
    "time" TIMESTAMPTZ(3) NOT NULL,
    "logger_time" DOUBLE PRECISION NOT NULL,
    "sequence" DOUBLE PRECISION NOT NULL,
    "previous_time" DOUBLE PRECISION,
    "text" TEXT NOT NULL,

    CONSTRAINT "record_mark_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "time_shift" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "device_id" UUID NOT NULL,
    "from_time" DOUBLE PRECISION NOT NULL,
    "to_time" DOUBLE PRECISION NOT NULL,
    "from_sequence" DOUBLE PRECISION,
    "before_sequence" DOUBLE PRECISION,
    "milliseconds" DOUBLE PRECISION NOT NULL,
    "reason" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "time_shift_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "received_file" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "device_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "origin" TEXT NOT NULL,
    "bytes" INTEGER NOT NULL DEFAULT 0,
    "sha256" TEXT NOT NULL DEFAULT '',
    "date_order" TEXT,
    "growing" BOOLEAN NOT NULL DEFAULT false,
    "state" "received_file_state" NOT NULL,
    "lease_until" TIMESTAMPTZ(3),
    "attempt" INTEGER NOT NULL DEFAULT 0,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "records_read" INTEGER NOT NULL DEFAULT 0,
    "stored" INTEGER NOT NULL DEFAULT 0,
    "duplicates" INTEGER NOT NULL DEFAULT 0,
    "alarms" INTEGER NOT NULL DEFAULT 0,
    "rejected" INTEGER NOT NULL DEFAULT 0,
    "rejected_lines" JSONB NOT NULL DEFAULT '[]',
    "warnings" JSONB NOT NULL DEFAULT '[]',
    "problem" TEXT,
    "received_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "received_file_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "received_file_piece" (
    "file_id" UUID NOT NULL,
    "position" INTEGER NOT NULL,
    "content" BYTEA NOT NULL,

    CONSTRAINT "received_file_piece_pkey" PRIMARY KEY ("file_id","position")
);

-- CreateTable
CREATE TABLE "retention_policy" (
    "organisation_id" UUID NOT NULL,
    "record_days" INTEGER,
    "file_days" INTEGER,

    CONSTRAINT "retention_policy_pkey" PRIMARY KEY ("organisation_id")
);

-- CreateTable
CREATE TABLE "unit_link" (
    "device_id" UUID NOT NULL,
    "settings" JSONB NOT NULL,
    "sealed_secrets" TEXT,
    "call_in_key_hash" TEXT,

    CONSTRAINT "unit_link_pkey" PRIMARY KEY ("device_id")
);

-- CreateTable
CREATE TABLE "unit_contact" (
    "device_id" UUID NOT NULL,
    "due_at" TIMESTAMPTZ(3),
    "leased" BOOLEAN NOT NULL DEFAULT false,
    "version" INTEGER NOT NULL DEFAULT 0,
    "prods" INTEGER NOT NULL DEFAULT 0,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "connected" BOOLEAN NOT NULL DEFAULT false,
    "owed" TEXT[],

    CONSTRAINT "unit_contact_pkey" PRIMARY KEY ("device_id")
);

-- CreateTable
CREATE TABLE "twin_part" (
    "device_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "value" JSONB NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "twin_part_pkey" PRIMARY KEY ("device_id","name")
);

-- CreateTable
CREATE TABLE "unit_errand" (
    "id" UUID NOT NULL,
    "device_id" UUID NOT NULL,
    "kind" TEXT NOT NULL,
    "input" TEXT NOT NULL,
    "progress" JSONB,
    "outcome" TEXT,
    "wanted_until" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "unit_errand_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "unit_call" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "device_id" UUID NOT NULL,
    "via" TEXT NOT NULL,
    "started_at" TIMESTAMPTZ(3) NOT NULL,
    "ended_at" TIMESTAMPTZ(3),
    "sent" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "received" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "error" TEXT,
    "trace" TEXT NOT NULL DEFAULT '',

    CONSTRAINT "unit_call_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "unit_event" (
    "id" UUID NOT NULL,
    "device_id" UUID NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "kind" TEXT NOT NULL,
    "text" TEXT NOT NULL,

    CONSTRAINT "unit_event_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "modem_line" (
    "id" UUID NOT NULL,
    "organisation_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "pool" TEXT NOT NULL,
    "settings" JSONB NOT NULL,
    "answers" BOOLEAN NOT NULL,
    "sends_sms" BOOLEAN NOT NULL,
    "holder" UUID,
    "held_until" TIMESTAMPTZ(3),
    "last_used_at" TIMESTAMPTZ(3),
    "problem" TEXT,

    CONSTRAINT "modem_line_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "line_waiter" (
    "holder" UUID NOT NULL,
    "position" BIGSERIAL NOT NULL,
    "pool" TEXT,
    "wanted_until" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "line_waiter_pkey" PRIMARY KEY ("holder")
);

-- CreateTable
CREATE TABLE "virtual_turn" (
    "device_id" UUID NOT NULL,
    "due_at" TIMESTAMPTZ(3),
    "leased" BOOLEAN NOT NULL DEFAULT false,
    "version" INTEGER NOT NULL DEFAULT 0,
    "prods" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "virtual_turn_pkey" PRIMARY KEY ("device_id")
);

-- CreateTable
CREATE TABLE "virtual_state" (
    "device_id" UUID NOT NULL,
    "state" TEXT NOT NULL,

    CONSTRAINT "virtual_state_pkey" PRIMARY KEY ("device_id")
);

-- CreateTable
CREATE TABLE "virtual_wiring" (
    "device_id" UUID NOT NULL,
    "wiring" JSONB NOT NULL,

    CONSTRAINT "virtual_wiring_pkey" PRIMARY KEY ("device_id")
);

-- CreateTable
CREATE TABLE "virtual_event" (
    "sequence" BIGSERIAL NOT NULL,
    "device_id" UUID NOT NULL,
    "event" TEXT NOT NULL,

    CONSTRAINT "virtual_event_pkey" PRIMARY KEY ("sequence")
);

-- CreateTable
CREATE TABLE "pushed_value" (
    "device_id" UUID NOT NULL,
    "terminal" TEXT NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "value" DOUBLE PRECISION,

    CONSTRAINT "pushed_value_pkey" PRIMARY KEY ("device_id","terminal","at")
);

-- CreateTable
CREATE TABLE "virtual_gap" (
    "device_id" UUID NOT NULL,
    "from_time" TIMESTAMPTZ(3) NOT NULL,
    "to_time" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "virtual_gap_pkey" PRIMARY KEY ("device_id","from_time")
);

-- CreateTable
CREATE TABLE "virtual_task" (
    "sequence" BIGSERIAL NOT NULL,
    "device_id" UUID NOT NULL,
    "task" TEXT NOT NULL,
    "begun" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "virtual_task_pkey" PRIMARY KEY ("sequence")
);

-- CreateTable
CREATE TABLE "virtual_instruments" (
    "device_id" UUID NOT NULL,
    "due_at" TIMESTAMPTZ(3),
    "version" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "virtual_instruments_pkey" PRIMARY KEY ("device_id")
);

-- CreateTable
CREATE TABLE "virtual_ports" (
    "device_id" UUID NOT NULL,
    "settings" JSONB NOT NULL,
    "sealed_password" TEXT,

    CONSTRAINT "virtual_ports_pkey" PRIMARY KEY ("device_id")
);

-- CreateIndex
CREATE UNIQUE INDEX "user_account_email_key" ON "user_account"("email");

-- CreateIndex
CREATE INDEX "user_account_organisation_id_idx" ON "user_account"("organisation_id");

-- CreateIndex
CREATE INDEX "session_user_id_idx" ON "session"("user_id");

-- CreateIndex
CREATE UNIQUE INDEX "api_token_token_hash_key" ON "api_token"("token_hash");

-- CreateIndex
CREATE INDEX "api_token_organisation_id_idx" ON "api_token"("organisation_id");

-- CreateIndex
CREATE UNIQUE INDEX "invitation_token_hash_key" ON "invitation"("token_hash");

-- CreateIndex
CREATE INDEX "invitation_organisation_id_idx" ON "invitation"("organisation_id");

-- CreateIndex
CREATE INDEX "password_reset_user_id_idx" ON "password_reset"("user_id");

-- CreateIndex
CREATE INDEX "audit_entry_organisation_id_id_idx" ON "audit_entry"("organisation_id", "id");

-- CreateIndex
CREATE INDEX "audit_entry_device_id_id_idx" ON "audit_entry"("device_id", "id");

-- CreateIndex
CREATE INDEX "command_device_id_sequence_idx" ON "command"("device_id", "sequence");

-- CreateIndex
CREATE INDEX "command_state_expires_at_idx" ON "command"("state", "expires_at");

-- CreateIndex
CREATE UNIQUE INDEX "alarm_open_identity_key" ON "alarm"("open_identity");

-- CreateIndex
CREATE INDEX "alarm_organisation_id_state_raised_at_idx" ON "alarm"("organisation_id", "state", "raised_at");

-- CreateIndex
CREATE INDEX "alarm_device_id_raised_at_idx" ON "alarm"("device_id", "raised_at");

-- CreateIndex
CREATE INDEX "alarm_rule_id_idx" ON "alarm"("rule_id");

-- CreateIndex
CREATE INDEX "alarm_due_at_idx" ON "alarm"("due_at");

-- CreateIndex
CREATE INDEX "alarm_event_alarm_id_sequence_idx" ON "alarm_event"("alarm_id", "sequence");

-- CreateIndex
CREATE INDEX "alarm_event_at_idx" ON "alarm_event"("at");

-- CreateIndex
CREATE INDEX "alarm_notice_alarm_id_idx" ON "alarm_notice"("alarm_id");

-- CreateIndex
CREATE INDEX "alarm_notice_due_at_idx" ON "alarm_notice"("due_at");

-- CreateIndex
CREATE INDEX "alarm_notice_message_id_idx" ON "alarm_notice"("message_id");

-- CreateIndex
CREATE INDEX "alarm_notice_group_key_sent_at_idx" ON "alarm_notice"("group_key", "sent_at");

-- CreateIndex
CREATE INDEX "alarm_rule_device_id_idx" ON "alarm_rule"("device_id");

-- CreateIndex
CREATE INDEX "alarm_rule_organisation_id_tag_idx" ON "alarm_rule"("organisation_id", "tag");

-- CreateIndex
CREATE INDEX "alarm_rule_memory_rule_id_idx" ON "alarm_rule_memory"("rule_id");

-- CreateIndex
CREATE INDEX "alarm_route_organisation_id_idx" ON "alarm_route"("organisation_id");

-- CreateIndex
CREATE INDEX "alarm_rota_organisation_id_idx" ON "alarm_rota"("organisation_id");

-- CreateIndex
CREATE INDEX "maintenance_window_organisation_id_ends_at_idx" ON "maintenance_window"("organisation_id", "ends_at");

-- CreateIndex
CREATE INDEX "data_watch_due_at_idx" ON "data_watch"("due_at");

-- CreateIndex
CREATE INDEX "board_organisation_id_idx" ON "board"("organisation_id");

-- CreateIndex
CREATE UNIQUE INDEX "board_share_token_hash_key" ON "board_share"("token_hash");

-- CreateIndex
CREATE INDEX "board_share_board_id_idx" ON "board_share"("board_id");

-- CreateIndex
CREATE UNIQUE INDEX "saved_filter_organisation_id_name_key" ON "saved_filter"("organisation_id", "name");

-- CreateIndex
CREATE UNIQUE INDEX "console_macro_organisation_id_name_key" ON "console_macro"("organisation_id", "name");

-- CreateIndex
CREATE INDEX "collection_source_device_id_idx" ON "collection_source"("device_id");

-- CreateIndex
CREATE INDEX "collection_schedule_organisation_id_idx" ON "collection_schedule"("organisation_id");

-- CreateIndex
CREATE INDEX "collection_schedule_device_id_idx" ON "collection_schedule"("device_id");

-- CreateIndex
CREATE INDEX "collection_plan_due_at_idx" ON "collection_plan"("due_at");

-- CreateIndex
CREATE INDEX "collection_run_device_id_id_idx" ON "collection_run"("device_id", "id");

-- CreateIndex
CREATE INDEX "collection_run_device_id_state_idx" ON "collection_run"("device_id", "state");

-- CreateIndex
CREATE INDEX "collection_run_finished_at_idx" ON "collection_run"("finished_at");

-- CreateIndex
CREATE UNIQUE INDEX "drop_account_user_key" ON "drop_account"("user");

-- CreateIndex
CREATE INDEX "record_gap_device_id_from_time_idx" ON "record_gap"("device_id", "from_time");

-- CreateIndex
CREATE INDEX "record_gap_channel_id_idx" ON "record_gap"("channel_id");

-- CreateIndex
CREATE INDEX "gap_check_due_at_idx" ON "gap_check"("due_at");

-- CreateIndex
CREATE INDEX "site_organisation_id_idx" ON "site"("organisation_id");

-- CreateIndex
CREATE INDEX "device_organisation_id_name_idx" ON "device"("organisation_id", "name");

-- CreateIndex
CREATE INDEX "device_site_id_idx" ON "device"("site_id");

-- CreateIndex
CREATE INDEX "notification_channel_organisation_id_idx" ON "notification_channel"("organisation_id");

-- CreateIndex
CREATE INDEX "outbox_message_channel_id_due_at_idx" ON "outbox_message"("channel_id", "due_at");

-- CreateIndex
CREATE INDEX "outbox_message_organisation_id_sequence_idx" ON "outbox_message"("organisation_id", "sequence");

-- CreateIndex
CREATE INDEX "outbox_message_device_id_created_at_idx" ON "outbox_message"("device_id", "created_at");

-- CreateIndex
CREATE INDEX "outbox_message_created_at_idx" ON "outbox_message"("created_at");

-- CreateIndex
CREATE INDEX "delivery_attempt_message_id_idx" ON "delivery_attempt"("message_id");

-- CreateIndex
CREATE INDEX "library_job_organisation_id_idx" ON "library_job"("organisation_id");

-- CreateIndex
CREATE INDEX "library_job_values_device_id_idx" ON "library_job_values"("device_id");

-- CreateIndex
CREATE INDEX "rollout_organisation_id_idx" ON "rollout"("organisation_id");

-- CreateIndex
CREATE INDEX "rollout_unit_rollout_id_state_idx" ON "rollout_unit"("rollout_id", "state");

-- CreateIndex
CREATE INDEX "rollout_unit_device_id_idx" ON "rollout_unit"("device_id");

-- CreateIndex
CREATE INDEX "rollout_unit_due_at_idx" ON "rollout_unit"("due_at");

-- CreateIndex
CREATE UNIQUE INDEX "channel_device_id_slot_key" ON "channel"("device_id", "slot");

-- CreateIndex
CREATE INDEX "record_mark_device_id_time_idx" ON "record_mark"("device_id", "time");

-- CreateIndex
CREATE INDEX "time_shift_device_id_idx" ON "time_shift"("device_id");

-- CreateIndex
CREATE INDEX "received_file_device_id_received_at_idx" ON "received_file"("device_id", "received_at");

-- CreateIndex
CREATE INDEX "received_file_device_id_state_idx" ON "received_file"("device_id", "state");

-- CreateIndex
CREATE INDEX "received_file_lease_until_idx" ON "received_file"("lease_until");

-- CreateIndex
CREATE UNIQUE INDEX "unit_link_call_in_key_hash_key" ON "unit_link"("call_in_key_hash");

-- CreateIndex
CREATE INDEX "unit_contact_due_at_idx" ON "unit_contact"("due_at");

-- CreateIndex
CREATE INDEX "unit_errand_device_id_idx" ON "unit_errand"("device_id");

-- CreateIndex
CREATE INDEX "unit_call_device_id_id_idx" ON "unit_call"("device_id", "id");

-- CreateIndex
CREATE INDEX "unit_call_started_at_idx" ON "unit_call"("started_at");

-- CreateIndex
CREATE INDEX "unit_event_device_id_id_idx" ON "unit_event"("device_id", "id");

-- CreateIndex
CREATE INDEX "virtual_turn_due_at_idx" ON "virtual_turn"("due_at");

-- CreateIndex
CREATE INDEX "virtual_event_device_id_sequence_idx" ON "virtual_event"("device_id", "sequence");

-- CreateIndex
CREATE INDEX "virtual_task_device_id_sequence_idx" ON "virtual_task"("device_id", "sequence");

-- CreateIndex
CREATE INDEX "virtual_instruments_due_at_idx" ON "virtual_instruments"("due_at");

-- AddForeignKey
ALTER TABLE "user_account" ADD CONSTRAINT "user_account_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "session" ADD CONSTRAINT "session_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "user_account"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "api_token" ADD CONSTRAINT "api_token_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "invitation" ADD CONSTRAINT "invitation_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "password_reset" ADD CONSTRAINT "password_reset_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "user_account"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "audit_entry" ADD CONSTRAINT "audit_entry_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "command" ADD CONSTRAINT "command_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "alarm" ADD CONSTRAINT "alarm_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "alarm" ADD CONSTRAINT "alarm_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "alarm" ADD CONSTRAINT "alarm_assignee_id_fkey" FOREIGN KEY ("assignee_id") REFERENCES "user_account"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "alarm_event" ADD CONSTRAINT "alarm_event_alarm_id_fkey" FOREIGN KEY ("alarm_id") REFERENCES "alarm"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "alarm_notice" ADD CONSTRAINT "alarm_notice_alarm_id_fkey" FOREIGN KEY ("alarm_id") REFERENCES "alarm"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "alarm_notice" ADD CONSTRAINT "alarm_notice_channel_id_fkey" FOREIGN KEY ("channel_id") REFERENCES "notification_channel"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "alarm_notice" ADD CONSTRAINT "alarm_notice_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "user_account"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "alarm_rule" ADD CONSTRAINT "alarm_rule_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "alarm_rule" ADD CONSTRAINT "alarm_rule_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "alarm_rule_memory" ADD CONSTRAINT "alarm_rule_memory_rule_id_fkey" FOREIGN KEY ("rule_id") REFERENCES "alarm_rule"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "alarm_rule_memory" ADD CONSTRAINT "alarm_rule_memory_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "alarm_route" ADD CONSTRAINT "alarm_route_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "alarm_rota" ADD CONSTRAINT "alarm_rota_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "maintenance_window" ADD CONSTRAINT "maintenance_window_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "maintenance_window" ADD CONSTRAINT "maintenance_window_site_id_fkey" FOREIGN KEY ("site_id") REFERENCES "site"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "alarm_contact" ADD CONSTRAINT "alarm_contact_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "user_account"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "alarm_settings" ADD CONSTRAINT "alarm_settings_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "data_watch" ADD CONSTRAINT "data_watch_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "board" ADD CONSTRAINT "board_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "board_share" ADD CONSTRAINT "board_share_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "board_share" ADD CONSTRAINT "board_share_board_id_fkey" FOREIGN KEY ("board_id") REFERENCES "board"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "saved_filter" ADD CONSTRAINT "saved_filter_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "console_macro" ADD CONSTRAINT "console_macro_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "collection_source" ADD CONSTRAINT "collection_source_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "collected_file" ADD CONSTRAINT "collected_file_source_id_fkey" FOREIGN KEY ("source_id") REFERENCES "collection_source"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "collected_store" ADD CONSTRAINT "collected_store_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "collection_schedule" ADD CONSTRAINT "collection_schedule_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "collection_schedule" ADD CONSTRAINT "collection_schedule_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "collection_plan" ADD CONSTRAINT "collection_plan_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "collection_run" ADD CONSTRAINT "collection_run_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "drop_account" ADD CONSTRAINT "drop_account_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "record_gap" ADD CONSTRAINT "record_gap_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "record_gap" ADD CONSTRAINT "record_gap_channel_id_fkey" FOREIGN KEY ("channel_id") REFERENCES "channel"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "gap_check" ADD CONSTRAINT "gap_check_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "demo_fleet" ADD CONSTRAINT "demo_fleet_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "demo_fleet" ADD CONSTRAINT "demo_fleet_board_id_fkey" FOREIGN KEY ("board_id") REFERENCES "board"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "site" ADD CONSTRAINT "site_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "device" ADD CONSTRAINT "device_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "device" ADD CONSTRAINT "device_site_id_fkey" FOREIGN KEY ("site_id") REFERENCES "site"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "device_condition" ADD CONSTRAINT "device_condition_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "notification_channel" ADD CONSTRAINT "notification_channel_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "outbox_message" ADD CONSTRAINT "outbox_message_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "outbox_message" ADD CONSTRAINT "outbox_message_channel_id_fkey" FOREIGN KEY ("channel_id") REFERENCES "notification_channel"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "delivery_attempt" ADD CONSTRAINT "delivery_attempt_message_id_fkey" FOREIGN KEY ("message_id") REFERENCES "outbox_message"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "heartbeat" ADD CONSTRAINT "heartbeat_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "library_job" ADD CONSTRAINT "library_job_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "library_job_version" ADD CONSTRAINT "library_job_version_library_job_id_fkey" FOREIGN KEY ("library_job_id") REFERENCES "library_job"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "library_job_values" ADD CONSTRAINT "library_job_values_library_job_id_fkey" FOREIGN KEY ("library_job_id") REFERENCES "library_job"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "library_job_values" ADD CONSTRAINT "library_job_values_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "rollout" ADD CONSTRAINT "rollout_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "rollout" ADD CONSTRAINT "rollout_library_job_id_fkey" FOREIGN KEY ("library_job_id") REFERENCES "library_job"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "rollout_unit" ADD CONSTRAINT "rollout_unit_rollout_id_fkey" FOREIGN KEY ("rollout_id") REFERENCES "rollout"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "rollout_unit" ADD CONSTRAINT "rollout_unit_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "channel" ADD CONSTRAINT "channel_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "record_mark" ADD CONSTRAINT "record_mark_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "time_shift" ADD CONSTRAINT "time_shift_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "received_file" ADD CONSTRAINT "received_file_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "received_file_piece" ADD CONSTRAINT "received_file_piece_file_id_fkey" FOREIGN KEY ("file_id") REFERENCES "received_file"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "retention_policy" ADD CONSTRAINT "retention_policy_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "unit_link" ADD CONSTRAINT "unit_link_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "unit_contact" ADD CONSTRAINT "unit_contact_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "twin_part" ADD CONSTRAINT "twin_part_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "unit_errand" ADD CONSTRAINT "unit_errand_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "unit_call" ADD CONSTRAINT "unit_call_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "unit_event" ADD CONSTRAINT "unit_event_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "modem_line" ADD CONSTRAINT "modem_line_organisation_id_fkey" FOREIGN KEY ("organisation_id") REFERENCES "organisation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "virtual_turn" ADD CONSTRAINT "virtual_turn_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "virtual_state" ADD CONSTRAINT "virtual_state_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "virtual_wiring" ADD CONSTRAINT "virtual_wiring_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "virtual_event" ADD CONSTRAINT "virtual_event_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "pushed_value" ADD CONSTRAINT "pushed_value_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "virtual_gap" ADD CONSTRAINT "virtual_gap_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "virtual_task" ADD CONSTRAINT "virtual_task_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "virtual_instruments" ADD CONSTRAINT "virtual_instruments_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "virtual_ports" ADD CONSTRAINT "virtual_ports_device_id_fkey" FOREIGN KEY ("device_id") REFERENCES "device"("id") ON DELETE CASCADE ON UPDATE CASCADE;
