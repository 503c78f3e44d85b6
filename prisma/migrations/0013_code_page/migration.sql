-- AlterTable
ALTER TABLE "device" ADD COLUMN     "code_page" TEXT NOT NULL DEFAULT 'windows-1252';
