-- AlterTable
ALTER TABLE "session" ADD COLUMN     "address" TEXT NOT NULL DEFAULT '',
ADD COLUMN     "last_used_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP;

-- AlterTable
ALTER TABLE "user_account" ADD COLUMN     "sealed_totp" TEXT,
ADD COLUMN     "totp_step" INTEGER NOT NULL DEFAULT 0;
